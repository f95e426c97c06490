"""Where the same offer curves are in force in another order. Which of two applies can rest on their files and rows."""

from gridtally.store.inputs.supersession import meeting

RIVALS = ("resource_id", "stage", "standing")


def reordered_curves(before: str, after: str) -> str:
    """Each resource's stretches, `starts` to `ends`, in which one curve goes over another on only one of the sides."""
    return f"""
        with old as materialized ({_orders(before)}), new as materialized ({_orders(after)})
        select resource_id, starts, ends from ((from old except from new) union all (from new except from old))
    """


def _orders(offers: str) -> str:
    """As in `stg_offers`: a curve with no stamp replaces those of earlier files, and of equals the later row wins."""
    return f"""
        with curves as (
            select {", ".join(RIVALS)}, submitted_at, span_start, span_end, interval_start, interval_end, precedence,
                min(row) as first_row
            from (select * replace (coalesce(standing, false) as standing) from ({offers})) group by all
        ),
        overlapping as materialized (
            select * from curves
            window own as (partition by {", ".join(RIVALS)} order by interval_start)
            qualify interval_end > lead(interval_start) over own
                or interval_start < max(interval_end) over (own rows between unbounded preceding and 1 preceding)
        )
        select one.resource_id, one.stage, one.standing, interval_start as starts, interval_end as ends,
            (one.submitted_at, one.span_start, one.span_end) as upper,
            (other.submitted_at, other.span_start, other.span_end) as lower
        from ({meeting("overlapping", "overlapping", RIVALS)})
        where if(
            one.submitted_at is not distinct from other.submitted_at,
            (one.precedence, one.first_row) > (other.precedence, other.first_row),
            one.submitted_at is null and one.precedence > other.precedence
        )
    """
