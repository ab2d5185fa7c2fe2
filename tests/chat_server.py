"""A stand-in for a chat server. It checks requests as OpenAI does, and has Apertium translate their sentences."""

import json
import sys
import threading

from recognizer.translation import open_translator
from recognizer.translation.base import Pair, Task
from tests.standin import Answer, StandIn

ROUTE = "/v1/chat/completions"


def completion(text, reason="stop"):
    return {"choices": [{"index": 0, "message": {"role": "assistant", "content": text}, "finish_reason": reason}]}


def data_in(request):
    return json.loads(json.loads(request.body)["messages"][-1]["content"])


def by_apertium():
    translator = open_translator("apertium")

    def answer(request):
        body = json.loads(request.body)
        if not body.get("model") or [message["role"] for message in body["messages"]] != ["system", "user"]:
            return Answer({"error": {"message": "invalid request"}}, 400)
        return completion(translator.translate([Task(data_in(request)["sentence"])], Pair("en", "es"))[0])

    return answer


if __name__ == "__main__":  # as a process, so that it can be killed
    StandIn("127.0.0.1", {ROUTE: by_apertium()}, int(sys.argv[1]))
    threading.Event().wait()
