from agents.support.errors import call_user


def test_keywords_reach_the_users_function_whatever_their_names():
    assert call_user(lambda a, *, function: (a, function), 1, function=2) == (1, 2)
