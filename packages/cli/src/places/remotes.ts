import * as Effect from "effect/Effect"
import { WrongCall } from "../errors.js"
import { loadExchange } from "./repositories.js"

/** With the credentials in `REVLOG_PULL_*` or `REVLOG_PUSH_*`. */
export const connect = Effect.fnUntraced(function* (url: string, purpose: "PULL" | "PUSH") {
  const { Remote } = yield* loadExchange
  const [user = "", password = ""] = ["USER", "PASSWORD"].map((name) => process.env[`REVLOG_${purpose}_${name}`])
  return yield* Effect.mapError(
    Remote.connect(url, { credentials: user || password ? { user, password } : undefined }),
    (error) => (error.reason === "BadUrl" ? new WrongCall({ message: `URL cannot be used: ${error.detail}.` }) : error)
  )
})
