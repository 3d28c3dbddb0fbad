"""The columns that hotroll knows, the names that people give them, and units of measure."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple


class UnitOfMeasure(NamedTuple):
    """A unit of measure; (value + offset) * scale is in millimetres or degrees Celsius."""

    symbol: str
    quantity: str
    scale: Decimal
    offset: Decimal = Decimal(0)

    def convert(self, value: Decimal, to: "UnitOfMeasure") -> Decimal:
        return (value + self.offset) * self.scale / to.scale


MM = UnitOfMeasure("mm", "length", Decimal(1))
METRE = UnitOfMeasure("m", "length", Decimal(1000))
CELSIUS = UnitOfMeasure("°C", "temperature", Decimal(1))

_SPELLINGS = {
    UnitOfMeasure("µm", "length", Decimal("0.001")): "μm um micron microns 微米",
    MM: "mm millimetre millimetres millimeter millimeters 毫米",
    UnitOfMeasure("cm", "length", Decimal(10)): "cm centimetre centimetres centimeter centimeters 厘米",
    UnitOfMeasure("dm", "length", Decimal(100)): "dm 分米",
    METRE: "m metre metres meter meters 米",
    UnitOfMeasure("km", "length", Decimal(10**6)): "km kilometre kilometres kilometer kilometers 千米 公里",
    UnitOfMeasure("inches", "length", Decimal("25.4")): "in inch inches 英寸",
    UnitOfMeasure("feet", "length", Decimal("304.8")): "ft foot feet 英尺",
    UnitOfMeasure("yards", "length", Decimal("914.4")): "yd yds yards",
    CELSIUS: "c degc celsius 摄氏度 度",
    UnitOfMeasure("°F", "temperature", Decimal(5) / 9, Decimal(-32)): "f degf fahrenheit 华氏度",
    UnitOfMeasure("kelvin", "temperature", Decimal(1), Decimal("-273.15")): "k kelvin",
}
MEASURES = {spelling: measure for measure, spellings in _SPELLINGS.items() for spelling in spellings.split()}

KILOGRAMS = {"t": Decimal(1000), "kg": Decimal(1), "lb": Decimal("0.45359237"), "short ton": Decimal("907.18474")}
_WEIGHT_SPELLINGS = {
    "t": "t mt ton tons tonne tonnes 吨",
    "kg": "kg kgs kilogram kilograms 千克 公斤",
    "lb": "lb lbs pound pounds 磅",
    "short ton": "shortton shorttons",
}
WEIGHT_UNITS = {spelling: unit for unit, spellings in _WEIGHT_SPELLINGS.items() for spelling in spellings.split()}

# These are looked for in a header's key.
WEIGHT = re.compile(r"weight|wgt|wt(?:$|t|kg|lb)|mass|tonn|tons|重|gewicht|масса|вес")
GRADE = re.compile(r"grade|steel|quality|alloy|hardness|钢种|牌号|材质|钢号|硬度|güte|марка")
BEFORE_ROLLING = re.compile(r"slab|坯|原料|来料")


@dataclass(frozen=True)
class KnownColumn:
    """Names are in lower case, without spaces, punctuation or unit."""

    name: str
    names: frozenset[str]
    measure: UnitOfMeasure | None = None
    hints: tuple[str, ...] = ()  # a header with one of these in it could be this field too
    fallbacks: frozenset[str] = frozenset()  # count only where no column has one of `names`
    plausible: tuple[float, float] | None = None

    def is_plausible(self, value: Decimal) -> bool:
        return self.plausible is None or self.plausible[0] <= float(value) <= self.plausible[1]


def _names(words: str, before: str = "", after: str = "") -> frozenset[str]:
    """Each word alone, and with each of the words that may stand before or after it."""
    heads, tails = ["", *before.split()], ["", *after.split()]
    return frozenset(head + word + tail for word in words.split() for head in heads for tail in tails)


def _dimension(
    name: str, english: str, chinese: str, measure: UnitOfMeasure, plausible: tuple[float, float]
) -> KnownColumn:
    # "Slab width" and 原料宽度 are left out: they are the size before rolling.
    of_strip = "strip coil target nominal order ordered aim rolled rolling finish finished final exit product"
    names = _names(english, of_strip, "target nominal aim")
    names |= _names(chinese, "公称 目标 钢卷 带钢 成品 轧制 订单 订货 合同 计划 热轧 出口") | {f"strip{english[0]}"}
    return KnownColumn(name, names, measure, (*english.split()[:2], chinese.split()[0]), plausible=plausible)


def _temperature(name: str, english: str, short: str, chinese: str, plausible: tuple[float, float]) -> KnownColumn:
    names = _names(" ".join(word + tail for word in english.split() for tail in ("temp", "temperature")), "target aim")
    names |= _names(short, "target aim", "temp") | _names(chinese, "目标", "目标值")
    set_points = _names(" ".join(names), "rated nominal set planned 额定 设定 计划 要求", "target aim setpoint 设定值")
    return KnownColumn(name, names, CELSIUS, fallbacks=set_points - names, plausible=plausible)


_NUMBER = "id no nr num number code"
FIELDS = {
    field.name: field
    for field in (
        KnownColumn(
            "slab_id",
            _names("slab", after=f"{_NUMBER} name") | _names("板坯号 板坯编号 板坯id 坯号 坯料号 钢坯号 铸坯号 板坯"),
            fallbacks=_names("id 材料号 物料号 钢卷号 卷号 编号")
            | {word + tail for word in ("coil", "piece", "material") for tail in _NUMBER.split()},
        ),
        _dimension("width_mm", "width wdth wid", "宽度 宽", MM, (300, 5500)),
        _dimension("thickness_mm", "thickness gauge gage thick thk", "厚度 厚", MM, (0.6, 60)),
        KnownColumn(
            "hardness",
            _names("hardness", after="group class grade level code index") | _names("硬度", after="组 等级 级别 组别"),
            hints=("hardness", "硬度"),
            plausible=(0, 50),
        ),
        _dimension("length_m", "length lgth len", "长度 长", METRE, (20, 5000)),
        _temperature("discharge_temp_c", "discharge discharging dropout furnaceexit", "", "出炉温度", (900, 1400)),
        _temperature("finishing_temp_c", "finishing finish finishrolling", "fdt", "终轧温度 精轧出口温度", (600, 1150)),
        _temperature("coiling_temp_c", "coiling coiler", "ct", "卷取温度 卷曲温度", (50, 900)),
        KnownColumn("earliest_unit", _names("earliestunit 最早单元 最早轧制单元")),
        KnownColumn("latest_unit", _names("latestunit 最晚单元 最迟单元 最晚轧制单元")),
        KnownColumn("latest_start_m", _names("lateststart 最晚开始位置 最迟开始位置"), METRE),
        KnownColumn("skip_penalty", _names("skippenalty skipcost 不轧惩罚 未排惩罚")),
        KnownColumn(
            "unit",
            _names("unit rollingunit", after=_NUMBER)
            | _names("单元 轧制单元 轧制单位 生产系列 辊期", after="号 id 编号"),
            fallbacks=_names("campaign round 计划号 轧制计划号", after=_NUMBER),
        ),
        KnownColumn(
            "position",
            _names("position pos sequence seq", "rolling", "no inunit") | _names("顺序 顺序号 轧制顺序 轧制序号 轧序"),
        ),
    )
}
QUANTITIES = tuple(name for name in FIELDS if name not in ("slab_id", "unit", "position"))  # in the order of Slab
