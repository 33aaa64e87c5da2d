import subprocess
import sys

from tests.flows.services import without_server

SCRIPT = """
import sys
from tiebenefits.tasks.runtime.server.postponed import postpone_unused_modules
postpone_unused_modules()
from tiebenefits.flows.study import study_flow
assert study_flow.serialize_parameters({"case": "a", "years": None}) == {"case": "a", "years": None}
assert not {"fastapi", "jsonschema.validators", "jinja2", "xlsxwriter", "numba", "pandera"} & set(sys.modules)

from jsonschema.exceptions import ValidationError
from prefect.blocks.notifications import SlackWebhook
import prefect.blocks
assert prefect.blocks.webhook.Webhook.__name__ == "Webhook"
"""


def test_what_a_rerun_does_not_need_is_imported_only_on_use(tmp_path):
    environment = without_server(tmp_path) | {"PREFECT_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
