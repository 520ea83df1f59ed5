"""The script that runs model.urdf in PyBullet as job.json says. It prints a line for each row."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pybullet
from lxml import etree

DRAKE = "{http://drake.mit.edu}ball_constraint"
UNLIMITED = 1e30


class Simulation:
    """The loaded robot. `links` and `joints` give PyBullet's index for each name."""

    def __init__(self, model: str, job: dict[str, Any]) -> None:
        pybullet.connect(pybullet.DIRECT)
        pybullet.setGravity(*job["gravity"])
        pybullet.setPhysicsEngineParameter(
            fixedTimeStep=job["step"], numSolverIterations=1000, solverResidualThreshold=0, erp=0.8
        )
        flags = pybullet.URDF_USE_INERTIA_FROM_FILE | pybullet.URDF_IGNORE_VISUAL_SHAPES
        self.job, self.robot = job, pybullet.loadURDF(model, useFixedBase=True, flags=flags)
        facts = [pybullet.getJointInfo(self.robot, index) for index in range(pybullet.getNumJoints(self.robot))]
        self.joints = {fact[1].decode(): fact[0] for fact in facts}
        self.links = {fact[12].decode(): fact[0] for fact in facts} | {pybullet.getBodyInfo(self.robot)[0].decode(): -1}
        pybullet.changeDynamics(self.robot, -1, linearDamping=0, angularDamping=0, maxJointVelocity=UNLIMITED)
        for name, speed in job["speeds"].items():
            pybullet.setJointMotorControl2(self.robot, self.joints[name], pybullet.VELOCITY_CONTROL, force=0)
            pybullet.resetJointState(self.robot, self.joints[name], 0.0, speed)
        for closure in etree.parse(model).iter(DRAKE):
            self._close(closure)

    def _close(self, closure: Any) -> None:
        """PyBullet ignores the URDF's closures, and wants their points measured from each link's centre of mass."""
        links, points = [], []
        for body, point in (("A", "AP"), ("B", "BQ")):
            links.append(self.links[closure.find(f"{DRAKE}_body_{body}").get("name")])
            at = np.array(closure.find(f"{DRAKE}_p_{point}").get("value").split(), float)
            points.append(at - pybullet.getDynamicsInfo(self.robot, links[-1])[3])
        constraint = pybullet.createConstraint(
            self.robot, links[0], self.robot, links[1], pybullet.JOINT_POINT2POINT, (0, 0, 1), *points
        )
        pybullet.changeConstraint(constraint, maxForce=UNLIMITED, erp=0.8)

    def place(self, link: str, at: Any = (0.0, 0.0, 0.0)) -> Any:
        """Where a place of a link is."""
        state = pybullet.getLinkState(self.robot, self.links[link], computeForwardKinematics=True)
        return np.array(state[0]) + np.reshape(pybullet.getMatrixFromQuaternion(state[1]), (3, 3)) @ np.subtract(
            at, state[2]
        )

    def advance(self, count: int, acting: list[float]) -> None:
        """The step that follows `count` others. Each motor gets the speed that takes it to its next position."""
        for drive in self.job["drives"]:
            joint = self.joints[drive["joint"]]
            speed = (drive["path"][count + 1] - pybullet.getJointState(self.robot, joint)[0]) / self.job["step"]
            pybullet.setJointMotorControl2(
                self.robot, joint, pybullet.VELOCITY_CONTROL, targetVelocity=speed, force=UNLIMITED
            )
        for load, on in zip(self.job["loads"], acting, strict=True):
            if on and self.links[load["link"]] >= 0:
                self._push(load["link"], load["force"], self.place(load["link"], load["at"]))
                torque = (0.0, 0.0, load["torque"])
                pybullet.applyExternalTorque(self.robot, self.links[load["link"]], torque, pybullet.WORLD_FRAME)
        for (first, second), stiffness, free_length in self.job["springs"]:
            a, b = self.place(first), self.place(second)
            pull = stiffness * (b - a) * (1 - free_length / (np.linalg.norm(b - a) or np.inf))
            self._push(first, pull, a)
            self._push(second, -pull, b)
        pybullet.stepSimulation()

    def _push(self, link: str, force: Any, at: Any) -> None:
        pybullet.applyExternalForce(self.robot, self.links[link], force, at, pybullet.WORLD_FRAME)

    def efforts(self) -> list[float]:
        """What each motor supplied in the last step."""
        return [d["sense"] * pybullet.getJointState(self.robot, self.joints[d["joint"]])[3] for d in self.job["drives"]]


def main() -> None:
    """A row's efforts are those of the step that starts from its positions."""
    job = json.loads(Path("job.json").read_text("ascii"))
    simulation, done, acted = Simulation("model.urdf", job), 0, job["acting"][0]
    for last, acting in zip(job["counts"], job["acting"], strict=True):
        for count in range(done, last):
            simulation.advance(count, acted if 2 * count < done + last else acting)
        places = [float(value) for point in job["points"] for value in simulation.place(point)[:2]]
        simulation.advance(last, acting)
        print("\nrow", *places, *simulation.efforts(), flush=True)
        done, acted = last + 1, acting


if __name__ == "__main__":
    main()
