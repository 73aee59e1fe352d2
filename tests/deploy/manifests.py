"""Validates deploy/kubernetes against Kubernetes' schemas, and its flags against the binary."""

import sys
from pathlib import Path

from harness import ROOT, attempt, begin, passed, run, scratch

FOLDER = ROOT / "deploy/kubernetes"
VALIDATE = [Path(sys.executable).with_name("kubernetes-validate"), "--strict"]


def main() -> None:
    gyre = begin(modules=["kubernetes_validate", "yaml"])
    import yaml  # type: ignore[import-untyped, unused-ignore]

    kustomization = yaml.safe_load((FOLDER / "kustomization.yaml").read_text())
    files = [FOLDER / name for name in kustomization["resources"]]
    print(run(*VALIDATE, *files))
    with scratch() as folder:
        broken = folder / "broken.yaml"
        broken.write_text(files[0].read_text().replace("livenessProbe", "livelinessProbe"))
        assert attempt(*VALIDATE, broken).returncode != 0
    passed("the manifests fit their schemas, and a mistyped key does not")

    documents = [document for file in files for document in yaml.safe_load_all(file.read_text())]
    pods = [document["spec"]["template"]["spec"] for document in documents if document["kind"] != "Service"]
    secret = kustomization["secretGenerator"][0]["name"]
    assert len(pods) == 2
    for pod in pods:
        container = pod["containers"][0]
        usage = run(gyre, *container["args"], "--help")
        assert all(variable["name"] in usage for variable in container["env"])
        assert {"secretName": secret} in [volume.get("secret") for volume in pod["volumes"]]
    passed("gyre knows each container's flags and variables, and each pod mounts the token")


if __name__ == "__main__":
    main()
