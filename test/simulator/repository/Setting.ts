import type { Random } from "../../support/random.js"
import { demand } from "../Model.js"
import type { Work } from "../processes/Runner.js"
import type { Commit, Process, Scene } from "./Scene.js"

export interface Setting {
  readonly scene: Scene
  readonly process: Process
  readonly random: Random
  readonly label: string
}

/** Once the call that makes some changesets has ended, none of them may land. */
export const endOf =
  (scene: Scene, commits: ReadonlyArray<Commit>): Work["onEnd"] =>
  (hasFailed) => {
    for (const commit of commits) {
      commit.mayLand = false
      demand(
        !hasFailed || !scene.history.some(({ label }) => label === commit.label),
        "a commit that failed was stored",
        commit.label
      )
    }
  }
