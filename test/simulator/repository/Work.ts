import type * as Effect from "effect/Effect"
import type { Random } from "../../support/random.js"
import type { Commit, Process, Scene } from "./Scene.js"

export interface Setting {
  readonly scene: Scene
  readonly process: Process
  readonly random: Random
  readonly label: string
}

export interface Work {
  readonly run: Effect.Effect<unknown, { readonly _tag: string }>
  /** Besides the store's own errors, and those that a cut of history explains. */
  readonly mayFailWith?: ReadonlyArray<string>
  readonly commits?: ReadonlyArray<Commit>
  /** It is neither interrupted nor killed, since only running it again would mend that. */
  readonly mustFinish?: boolean
}
