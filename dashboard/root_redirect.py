"""A plugin for `panel serve`, whose own redirect from the root to the dashboard drops a link's query."""

from tornado.web import RequestHandler


class RootRedirect(RequestHandler):
    def get(self) -> None:
        # The address is relative, since a proxy may show the server under another path than its own.
        prefix_without_slash = self.request.path.rpartition("/")[2]
        target = f"./{prefix_without_slash}/dashboard" if prefix_without_slash else "./dashboard"
        query = self.request.query
        self.redirect(f"{target}?{query}" if query else target)


# Panel puts its --prefix before each pattern.
ROUTES: list[tuple[str, type[RequestHandler], dict[str, object]]] = [(r"/?", RootRedirect, {})]
