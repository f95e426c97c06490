"""Which of a day's charges its cap credits offset, worked out again from its lines as `aeso_cap_offsets` does."""

from decimal import Decimal
from fractions import Fraction

from gridtally.audit.explain.formula import rounded, terms_of
from gridtally.audit.explain.lookup import Row


def cap_parts(lines: list[Row]) -> dict[str, Decimal]:
    """The month's cap offsets performance alone. A period's offsets all that is left in that period, in proportion."""
    credits = [line for line in lines if line["charge"] == "charge_cap"]
    charges = [line for line in lines if line["charge"] == "availability_charge"]
    part = sum((_for_availability(credit, charges) for credit in credits), Decimal("0.00"))
    return {"availability_charge": part, "performance_charge": sum(credit["amount"] for credit in credits) - part}


def _for_availability(credit: Row, charges: list[Row]) -> Decimal:
    """A line does not name its period, so that is known by its award and by its place among the day's periods."""
    cap, _, place = credit["detail"].partition("-")
    if cap != "period":
        return Decimal("0.00")
    terms = terms_of(credit["terms"])
    availability = sum(
        -line["amount"]
        for line in charges
        if (line["detail"] or "") == place
        and Decimal(terms_of(line["terms"])["period_award"]) == Decimal(terms["period_award"])
    )
    return rounded(Fraction(credit["amount"]) * Fraction(availability) / Fraction(terms["charged_today"]), 2)
