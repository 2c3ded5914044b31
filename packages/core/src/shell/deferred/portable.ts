import * as Effect from "effect/Effect"
import { EngineUnavailable } from "../../RevlogError.js"
import type { Adding, Maintenance, With } from "./Deferred.js"

const onFirstUse = <Code>(load: () => Promise<Code>): With<Code> => {
  let code: Code | undefined
  const loading = Effect.tryPromise({
    try: async () => (code = await load()),
    catch: (cause) => new EngineUnavailable({ cause, part: "operations" })
  })
  return (use) => (code ? use(code) : Effect.flatMap(loading, use))
}

export const withAdding: With<Adding> = onFirstUse(() => import("./adding.js"))

export const withMaintenance: With<Maintenance> = onFirstUse(() => import("./maintenance.js"))
