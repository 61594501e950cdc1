"""Visiting the app of the `team` fixture."""

PASSWORD = "correct horse"
SECRET = "rhino7"


def client_of(team, name=None):
    client = team.server.test_client()
    if name:
        assert client.post("/sign-in", data={"name": name, "password": PASSWORD}).status_code == 303
    return client
