/** Revlogs: append-only graphs of revisions, stored as compressed deltas and named by hash. */
import { defaultEngines } from "#platform"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { Engines } from "./engine/Engines.js"
import { makeHandle } from "./handle.js"
import type { OpenOptions, Revlog } from "./revlog/api.js"
import { ExternalTexts } from "./revlog/ExternalTexts.js"
import type { OpenError } from "./revlog/RevlogError.js"
import { loadView } from "./storage/load.js"
import { makeSettings } from "./storage/Settings.js"
import { ByteStore } from "./store/ByteStore.js"
import { traced } from "./store/instrument.js"
import { requireExisting, Session } from "./write/Session.js"

export type * from "./revlog/api.js"

const openSession = Effect.fnUntraced(function* (key: string, options: OpenOptions) {
  const context = yield* Effect.context<ByteStore>()
  const settings = yield* makeSettings(key, options, {
    store: Context.get(context, ByteStore),
    engines: Context.getOrElse(context, Engines, () => defaultEngines),
    externalTexts: Option.getOrUndefined(Context.getOption(context, ExternalTexts))
  })
  return new Session(settings, yield* requireExisting(yield* loadView(settings)))
})

/**
 * Opens the revlog whose index file is `key`; `.i` is added if it is left off. Opening reads the index and never
 * writes. The handle's caches are freed when the scope closes.
 */
export const open = (
  key: string,
  options: OpenOptions = {}
): Effect.Effect<Revlog, OpenError, ByteStore | Scope.Scope> =>
  traced("Revlog.open", { key }, openSession(key, options)).pipe(
    Effect.flatMap((session) => {
      const close = Effect.sync(() => session.view.history.dropCaches())
      return Effect.scopeWith((scope) => Effect.as(Scope.addFinalizer(scope, close), makeHandle(session)))
    })
  )
