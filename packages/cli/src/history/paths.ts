/** Tracked paths, as people type them. */
import * as Effect from "effect/Effect"
import type { Failure } from "../errors.js"
import { bytesOf } from "../terminal/bytes.js"
import { unescapeBytes } from "../terminal/escape.js"

/** `./src//caf\xe9` as a repository has it. */
export const respell = (path: string): string =>
  unescapeBytes(path)
    .replace(/^(\.?\/)+/, "")
    .replace(/\/(\.?\/)+/g, "/")

/** Only a name that is not tracked as it stands is taken for another spelling. */
export const withTypedPath = <A, E extends Failure>(
  path: string,
  use: (path: Uint8Array) => Effect.Effect<A, E>
): Effect.Effect<A, E> =>
  Effect.catch(use(bytesOf(path)), (error) =>
    error._tag === "FileNotFound" && respell(path) !== path ? use(bytesOf(respell(path))) : Effect.fail(error)
  )
