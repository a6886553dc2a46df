"""What the service tells its operator."""

import logging

from picofec.v1 import codec_pb2 as pb

log = logging.getLogger("picofec.service")


class Observer:
    """Writes the log."""

    def call(self, method: str, status: str, seconds: float, peer: str, cause: str) -> None:
        facts = {"method": method, "status": status, "seconds": round(seconds, 4), "peer": peer}
        log.info("call", extra=facts | ({"cause": cause} if cause else {}))

    def frames(self, responses: list[pb.TransmitResponse]) -> None:
        for response in responses:
            if not response.verified and response.HasField("mismatch"):
                self.mismatch(response.board, response.mismatch.code)

    def mismatch(self, board: str, code: str) -> None:
        log.error("mismatch", extra={"board": board, "code": code[:200]})
