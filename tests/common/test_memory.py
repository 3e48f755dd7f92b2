import math
from types import SimpleNamespace

import pytest

from routebound.common.memory import cgroup_limits, windows_memory


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/jobs/one", {"jobs/memory.max": "500", "jobs/one/memory.max": "max", "other/memory.max": "1"}),
        ("0::/jobs/one", {"jobs/memory.max": "900", "jobs/one/memory.max": "500"}),
        ("4:cpu,memory:/jobs/one\n0::/", {"memory/jobs/one/memory.limit_in_bytes": "500"}),
        ("4:memory:/docker/unseen", {"memory/memory.limit_in_bytes": "500"}),
        (None, {"memory.max": "500"}),
    ],
)
def test_the_tightest_cgroup_around_this_process_counts(groups, files, tmp_path):
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (contents | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert min(cgroup_limits(tmp_path)) == 500


def test_on_windows_the_less_of_physical_memory_and_the_commit_limit_counts():
    def fill_in(pointer):
        status = pointer.contents
        status.physical, status.commit_limit = 16 * 2**30, 6 * 2**30
        return status.length == 64

    assert windows_memory(SimpleNamespace(GlobalMemoryStatusEx=fill_in)) == 6 * 2**30
    assert windows_memory(SimpleNamespace(GlobalMemoryStatusEx=lambda _: 0)) == math.inf
