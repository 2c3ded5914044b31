import type * as Effect from "effect/Effect"
import type { ReadError } from "../RevlogError.js"
import type { Revlog, Verification, VerifyOptions } from "./api.js"
import { handleStateOf } from "./handle.js"
import { traced } from "./telemetry.js"
import { verifyView } from "./verify.js"

/** Verifies a handle that was just opened with `uncached`. It neither opens the key again nor looks for a lock. */
export const verifyAsOpened = (log: Revlog, options?: VerifyOptions): Effect.Effect<Verification, ReadError> =>
  traced("Revlog.verify", { key: log.key }, () => handleStateOf(log)!.read((context) => verifyView(context, options)))
