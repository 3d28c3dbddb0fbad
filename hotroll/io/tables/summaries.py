"""How a row of totals, averages or extremes shows itself: by its label, or by its numbers."""

import re
from collections.abc import Sequence
from decimal import Decimal

_ENGLISH = (
    r"(?:(?:grand|sub|page|running)[- ]?)?totals?|tot|ttl|sum(?:me|mary)?|averages?|avg|ave|mean|median|overall"
    r"|min(?:imum)?|max(?:imum)?|highest|lowest|count|std?\.? ?dev|std|standard deviation|variance|\d+%"
    r"|(?:\d+|all) (?:slabs|coils|rows|records)|gesamt|итого|всего|среднее|합계|소계|평균"
)
_CHINESE = (
    r"[合总總小共累统統]\s*[计計]|[汇匯彙]\s*[总總]|[总總求]\s*[和数數]|平\s*均值?|均值|最[大小高低]值?|标准差|中位数"
    r"|[计計][数數]|共\s*\d+\s*[块塊卷条件支]"
)
SUMMARY_WORD = re.compile(rf"(?<![^\W\d_])(?:{_ENGLISH})(?![^\W\d_])|{_CHINESE}", re.IGNORECASE)
# Such as "Avg." and "Unit 2 total (6 slabs)", but not an id such as "MAX-001" or "SUM7".
SUMMARY_LABEL = re.compile(rf"(?:.*\s)?(?:{_ENGLISH})\.?(?:\s*[:(\s].*)?|.*(?:{_CHINESE}).*", re.IGNORECASE | re.DOTALL)


def is_bare_label(text: str) -> bool:
    """Such as "Average:", but not "Max Steel", which may be a customer."""
    return bool(SUMMARY_WORD.fullmatch(re.sub(r"[(（].*", "", text).strip(" .:：")))


def telling_sums(sizes: Sequence[Decimal], columns: Sequence[Sequence[Decimal]]) -> int:
    """If each size is its column's sum or mean, how many of them are none of its values; else 0."""
    for size, values in zip(sizes, columns, strict=True):
        rounding = Decimal(1).scaleb(max(int(size.normalize().as_tuple().exponent), -3)).min(1) / 2
        total = sum(values, Decimal(0))
        if min(abs(size - total), abs(size - total / len(values))) > rounding:
            return 0
    return sum(size not in values for size, values in zip(sizes, columns, strict=True))
