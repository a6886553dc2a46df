"""picofec serve"""

from typing import Annotated, Any

from typer import Option

from picofec.cli import options, output


def serve(
    board: Annotated[
        list[str] | None,
        Option("--board", metavar="BOARD", help=f"{options.BOARD_HELP} Repeat it for several."),
    ] = None,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="The address to serve on. Port 0 takes a free one.")
    ] = "127.0.0.1:50051",
    tls_cert: Annotated[str | None, Option(metavar="FILE", help="A PEM certificate chain.")] = None,
    tls_key: Annotated[str | None, Option(metavar="FILE", help="Its PEM private key.")] = None,
    token: options.Token = None,
    insecure: Annotated[
        bool, Option("--insecure", help="Listen beyond this machine without TLS and a token.")
    ] = False,
    metrics: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Offer Prometheus metrics here.")
    ] = None,
    drain: Annotated[
        int, Option(min=0, max=86400, metavar="SECONDS", help="Time for calls to finish at exit.")
    ] = 10,
    quiet: Annotated[bool, Option("--quiet", help="Log only what goes wrong.")] = False,
    as_json: options.Json = False,
) -> None:
    """Serve boards over gRPC, until SIGINT or SIGTERM. The log goes to standard error."""
    import logging

    from picofec.service import daemon, logs

    def announce(facts: dict[str, Any]) -> None:
        text = f"listening on {facts['listen']} with {', '.join(facts['boards'])}"
        output.report(as_json, facts, text)

    logs.to_standard_error(logging.WARNING if quiet else logging.INFO)
    daemon.serve(
        board or options.board_or_default(None),
        listen=listen,
        tls_cert=tls_cert,
        tls_key=tls_key,
        token=token,
        insecure=insecure,
        metrics=metrics,
        drain=drain,
        timeout=options.board_timeout(),
        ready=announce,
    )
