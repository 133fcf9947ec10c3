"""The test database has the C locale, in which Postgres itself folds only ASCII."""

import unicodedata

import pytest
from sqlalchemy import literal, select

from hamlet.base.errors import ConflictError
from hamlet.platform.accounts.tables import Role
from hamlet.platform.accounts.users import create_user, find_user
from hamlet.platform.database.text import contains_text


def test_a_search_ignores_case_in_any_alphabet_and_takes_every_sign_literally(session):
    def finds(text, within):
        return session.scalar(select(contains_text(literal(within), text)))

    assert finds("müller", "Station MÜLLER 3")
    assert finds("ΟΔΟΣ", "οδός οδος")
    assert finds("émile", unicodedata.normalize("NFD", "ÉMILE.edf"))
    assert finds("é (1) [a]\\d+$", "É (1) [A]\\D+$")
    assert not finds("é.", "éa")
    assert not finds("é", "e")
    assert not finds("a%", "ab")


def test_a_user_name_is_taken_in_every_case(session, make_user):
    user = make_user("Émile")

    assert find_user(session, "éMILE") is user
    assert find_user(session, "émil") is None
    with pytest.raises(ConflictError, match="already a user"):
        create_user(session, "émile", Role.EXPERT, "long enough")


def test_namesakes_from_an_earlier_release_each_keep_their_account(session, make_user):
    capital, small = make_user("Émile"), make_user("émile")

    assert [find_user(session, name) for name in ("ÉMILE", "émile")] == [capital, small]
