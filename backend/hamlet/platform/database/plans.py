"""Sparing Postgres the planning of small queries, which takes longer than running them."""

from sqlalchemy.orm import Session


def reuse_plans(session: Session) -> None:
    """Until the transaction ends, plan each query once for all values of its parameters.

    Only for work on a few rows: such a plan takes every list of ids to be short.
    """
    session.connection().exec_driver_sql("SET LOCAL plan_cache_mode = force_generic_plan")
