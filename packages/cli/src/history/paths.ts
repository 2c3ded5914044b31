/** Tracked paths, as people type them and as largefiles change them. */
import type { Repository } from "@revlog/mercurial"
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

const standinFolder = ".hglf/"

/** The path that users know. That of a largefile is not the one in history, which tracks a standin for it. */
export const visiblePath = ({ requirements }: Repository.Repository, path: string): string =>
  requirements.has("largefiles") && path.startsWith(standinFolder) ? path.slice(standinFolder.length) : path
