import { Service } from "#effect"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { EngineSet } from "./kernel/chunk/EngineSet.js"
import { loadPortableEngines } from "./platform/engines/lazyEngines.js"

/** Swaps the engines of the revlogs opened under it. Without it they are native under Node, and portable elsewhere. */
export class Engines extends Service("revlog/Engines")<Engines, EngineSet>() {
  /** pako, fzstd and noble, on any platform. */
  static readonly layerPortable: Layer.Layer<Engines> = Layer.effect(Engines, Effect.promise(loadPortableEngines))
}
