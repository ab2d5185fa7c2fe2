"""A course platform on loopback. Its LTI messages are made and checked by lti1p3platform, not by Prelect's code."""

import html
from functools import cache
from types import SimpleNamespace
from urllib.parse import parse_qsl

from jwcrypto.jwk import JWK
from lti1p3platform.ltiplatform import LTI1P3PlatformConfAbstract
from lti1p3platform.message_launch import LTIAdvantageMessageLaunchAbstract
from lti1p3platform.oidc_login import OIDCLoginAbstract
from lti1p3platform.registration import Registration

from tests.standin import Answer

ROLES = "http://purl.imsglobal.org/vocab/lis/v2/"
INSTRUCTOR, LEARNER = f"{ROLES}membership#Instructor", f"{ROLES}membership#Learner"


@cache
def key_pair(name):
    key = JWK.generate(kty="RSA", size=2048)
    return key.export_to_pem().decode(), key.export_to_pem(private_key=True, password=None).decode()


class Login(OIDCLoginAbstract):
    def set_lti_message_hint(self, hint):
        self._lti_message_hint = hint

    def get_redirect(self, url):
        return url


class Message(LTIAdvantageMessageLaunchAbstract):
    def render_launch_form(self, launch_data, **_):
        return launch_data


class Platform(LTI1P3PlatformConfAbstract):
    """`launch` says who the next launch is by, and of what."""

    def init_platform_config(self, site, tool):
        self.url, self.items, self.launch = site.url, [], {}
        public, private = key_pair("own")
        self._registration = (
            Registration().set_iss(site.url).set_client_id("prelect").set_deployment_id("1")
            .set_oidc_login_url(f"{tool}/lti/login").set_tool_key_set_url(f"{tool}/lti/keys")
            .set_launch_url(f"{tool}/lti/launch").set_deeplink_launch_url(f"{tool}/lti/launch")
            .set_platform_public_key(public).set_platform_private_key(private)
        )  # fmt: skip
        site.routes |= {
            "/keys": lambda _: self.get_jwks(),
            "/course": self._course,
            "/auth": self._auth,
            "/linked": self._linked,
        }

    def get_registration_by_params(self, **_):
        return self._registration

    @property
    def options(self):
        return (
            "--issuer",
            self.url,
            "--client-id",
            "prelect",
            "--auth-url",
            f"{self.url}/auth",
            "--keys-url",
            f"{self.url}/keys",
            "--deployment",
            "1",
        )

    def login_url(self):
        login = Login(None, self)
        login.set_lti_message_hint("a hint")
        return login.initiate_login("user")

    def message(self, asked, role=LEARNER, course="bio", custom=None, linking=False, claims=None, email=None):
        message = Message(SimpleNamespace(get_data=asked, form_data={}), self)
        message.set_user_data("user", [role], email_address=email)
        message.set_resource_link_claim("link")
        message.set_launch_context_claim(course, context_title="Plant physiology")
        message.set_custom_parameters_claim(custom or {})
        message.set_extra_claims(claims or {})
        if linking:
            message.set_dl(f"{self.url}/linked")
        return message.lti_launch()

    def _page(self, body):
        return Answer(
            f'<!doctype html><html lang="en"><title>Course</title>{body}', headers={"Content-Type": "text/html"}
        )

    def _course(self, _):
        frame = f'<iframe title="Lecture" width="100%" height="800" style="border: 0" src="{html.escape(self.login_url())}"></iframe>'
        return self._page(f'<meta name="viewport" content="width=device-width"><main><h1>Course</h1></main>{frame}')

    def _auth(self, request):
        sent = self.message(request.form, **self.launch)
        fields = "".join(f'<input type="hidden" name="{name}" value="{sent[name]}">' for name in ("state", "id_token"))
        return self._page(
            f'<form method="post" action="{sent["launch_url"]}">{fields}</form><script>document.forms[0].submit()</script>'
        )

    def _linked(self, request):
        self.items += self.validate_deeplinking_resp(dict(parse_qsl(request.body.decode())))
        return self._page("<p>The link is in the course.</p>")
