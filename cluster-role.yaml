# The role of cluster.yaml's head, as a CloudFormation template. docs/cluster.md has the command that creates it.
# Ray's default role has only the first two policies, so a head under it cannot look up the workers' image.
AWSTemplateFormatVersion: "2010-09-09"
Resources:
  Role:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: ec2.amazonaws.com}, Action: "sts:AssumeRole"}]
      ManagedPolicyArns:
        - arn:aws:iam::aws:policy/AmazonEC2FullAccess
        - arn:aws:iam::aws:policy/AmazonS3FullAccess
      Policies:
        - PolicyName: look-up-ubuntu-images
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ssm:GetParameters
                Resource: arn:aws:ssm:*:*:parameter/aws/service/canonical/*
  Profile:
    Type: AWS::IAM::InstanceProfile
    Properties:
      InstanceProfileName: hotroll-head
      Roles: [{Ref: Role}]
