"""An OpenID Connect provider that holds Hamlet to the specification, and says what a test asks."""

import time
from base64 import b64decode
from contextlib import contextmanager
from urllib.parse import parse_qs, unquote_plus

from joserfc import jwt
from joserfc.jwk import ECKey

from tests.support.stand_in import stand_in

CLIENT_SECRET = "a+secret/with=signs %41:é"
_KEY = ECKey.generate_key("P-256", {"kid": "only"})


class Provider:
    """It has no form: it takes a sign-in's nonce as that sign-in's code."""

    def __init__(self):
        self.id_token, self.user_info = {}, {}
        self.methods = ["client_secret_basic"]

    def answer(self, request):
        if request.path == "/token":
            return self._token(request)
        documents = {
            "/.well-known/openid-configuration": {
                "issuer": self.url,
                **{
                    f"{n}_endpoint": f"{self.url}/{n}"
                    for n in ("authorization", "token", "userinfo")
                },
                "jwks_uri": f"{self.url}/keys",
                "id_token_signing_alg_values_supported": ["ES256"],
                "token_endpoint_auth_methods_supported": self.methods,
            },
            "/keys": {"keys": [_KEY.as_dict(private=False)]},
            "/userinfo": {"sub": "s1", **self.user_info},
        }
        return (200, {}, documents[request.path]) if request.path in documents else (404, {}, {})

    def _token(self, request):
        form = {name: values[0] for name, values in parse_qs(request.body.decode()).items()}
        if "client_secret_basic" in self.methods:
            basic = b64decode(request.headers["Authorization"].split()[1]).decode("latin1")
            secret = unquote_plus(basic.partition(":")[2])
        else:
            secret = form.get("client_secret")
        if secret != CLIENT_SECRET:
            return 401, {}, {"error": "invalid_client"}
        if "code_verifier" not in form:
            return 400, {}, {"error": "invalid_grant"}
        now = int(time.time())
        claims = {"iss": self.url, "sub": "s1", "aud": "hamlet", "iat": now, "exp": now + 600}
        claims |= {"nonce": form["code"], **self.id_token}
        id_token = jwt.encode({"alg": "ES256", "kid": "only"}, claims, _KEY)
        return 200, {}, {"access_token": "a", "token_type": "Bearer", "id_token": id_token}


@contextmanager
def strict_provider(monkeypatch):
    """A running Provider, which Hamlet's settings name."""
    provider = Provider()
    with stand_in(provider.answer) as server:
        provider.url = server.url
        monkeypatch.setenv("HAMLET_OIDC_ISSUER", server.url)
        monkeypatch.setenv("HAMLET_OIDC_CLIENT_SECRET", CLIENT_SECRET)
        yield provider
