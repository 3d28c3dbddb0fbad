"""Private: the functions and classes that `hotroll` exports, wired from the other subpackages."""
