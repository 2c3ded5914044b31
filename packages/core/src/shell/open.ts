import { defaultEngines } from "#platform"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { ByteStore, type ByteStoreService } from "../ByteStore.js"
import { Engines } from "../Engines.js"
import { ExternalTexts } from "../ExternalTexts.js"
import { makeSettings } from "../kernel/view/Settings.js"
import type { OpenError } from "../RevlogError.js"
import type { OpenOptions } from "./api.js"
import { entryValidationError } from "./entryCodecs.js"
import { openErrors, runKernel } from "./errors.js"
import { HandleState, requireExisting } from "./HandleState.js"
import { load, type Loaded, type Trust } from "./load.js"
import { SharedCache } from "./SharedCache.js"

export const loadWith = (
  context: Context.Context<never>,
  store: ByteStoreService,
  key: string,
  options: OpenOptions,
  trust: Trust
): Effect.Effect<Loaded, OpenError> => {
  const engines = Option.getOrUndefined(Context.getOption(context, Engines)) ?? defaultEngines
  return runKernel(openErrors, () => makeSettings(key, options, { engines, entryValidationError })).pipe(
    Effect.flatMap((settings) => load(store, settings, undefined, trust)),
    Effect.flatMap(requireExisting)
  )
}

export const openState = (
  context: Context.Context<ByteStore>,
  key: string,
  options: OpenOptions
): Effect.Effect<HandleState, OpenError> => {
  const store = Context.get(context, ByteStore)
  const externalTexts = Option.getOrUndefined(Context.getOption(context, ExternalTexts))
  const cache = SharedCache.current
  return Effect.map(
    loadWith(context, store, key, options, "shared"),
    (loaded) => new HandleState(store, externalTexts, loaded, cache)
  )
}
