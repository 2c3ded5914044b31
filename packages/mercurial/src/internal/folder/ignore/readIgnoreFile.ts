import * as Effect from "effect/Effect"
import { existsSync, readFileSync, statSync } from "node:fs"
import type { FolderFailure } from "../../../RepositoryError.js"
import { bytesOf, cannot } from "../paths.js"

/** Its lines, with a character for each byte of their UTF-8; `undefined` if it is missing. Windows' `echo` writes UTF-16. */
export const readIgnoreFile = (name: string): Effect.Effect<Array<string> | undefined, FolderFailure> =>
  Effect.try({
    try: () => {
      if (!existsSync(bytesOf(name)) || !statSync(bytesOf(name)).isFile()) return undefined
      const bytes = readFileSync(bytesOf(name))
      const utf8 = bytes[0] === 0xff && bytes[1] === 0xfe ? Buffer.from(bytes.toString("utf16le")) : bytes
      return utf8
        .toString("latin1")
        .replace(/^\xef\xbb\xbf/, "")
        .split(/\r*\n|\r(?![\r\]])/)
    },
    catch: cannot(`read ${name}`)
  })
