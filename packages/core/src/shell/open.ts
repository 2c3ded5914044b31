import { withAdding } from "#deferred"
import { defaultEngines } from "#platform"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { ByteStore } from "../ByteStore.js"
import { Engines } from "../Engines.js"
import { ExternalTexts } from "../ExternalTexts.js"
import { makeSettings, type Settings } from "../kernel/view/Settings.js"
import type { EngineUnavailable, OpenError } from "../RevlogError.js"
import type { OpenOptions } from "./api.js"
import { objectionTo } from "./entryCodecs.js"
import { settle } from "./errors.js"
import { HandleState, requireExisting } from "./HandleState.js"
import { load, type Loaded } from "./load.js"
import type { LoadedRevlog } from "./LoadedRevlog.js"

type Services = Context.Context<ByteStore>

const loadIn = (context: Services, key: string, options: OpenOptions): Effect.Effect<Loaded, OpenError> => {
  const engines = Option.getOrUndefined(Context.getOption(context, Engines)) ?? defaultEngines
  return settle<Settings, OpenError>(() => makeSettings(key, options, { engines, objectionTo })).pipe(
    Effect.flatMap((settings) => load(Context.get(context, ByteStore), settings)),
    Effect.flatMap(requireExisting)
  )
}

const externalTextsIn = (context: Services) => Option.getOrUndefined(Context.getOption(context, ExternalTexts))

export const openState = (
  context: Services,
  key: string,
  options: OpenOptions
): Effect.Effect<HandleState, OpenError> =>
  Effect.map(
    loadIn(context, key, options),
    (loaded) => new HandleState(Context.get(context, ByteStore), externalTextsIn(context), loaded)
  )

export const loadRevlog = (
  context: Services,
  key: string,
  options: OpenOptions
): Effect.Effect<LoadedRevlog, OpenError | EngineUnavailable> =>
  withAdding(({ LoadedRevlog }) =>
    Effect.map(
      loadIn(context, key, options),
      (loaded) => new LoadedRevlog(Context.get(context, ByteStore), loaded, externalTextsIn(context))
    )
  )
