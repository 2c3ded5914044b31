/** A repository's own configuration. The user's and the machine's files are not read. */
import { checkKey, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type ByteString, printable, toByteString, toUnicode, trim, trimEnd } from "../format/ByteString.js"
import { readFile } from "../store/plainFiles.js"
import type { HgDirectory, RepositoryLayout } from "./RepositoryLayout.js"

export interface Config {
  /** By `section.name`. */
  readonly values: Map<ByteString, ByteString>
  /** What could not be read, and so may hold any setting. Escaped for a terminal. */
  readonly unread: Array<string>
}

const maxIncludes = 32

export const hgrcKey = ({ folder }: HgDirectory): string => `${folder}hgrc`

/** The key of a file that another includes, unless it is out of the repository's reach. */
const includedKey = ({ folder }: HgDirectory, from: string, path: ByteString): string | undefined => {
  const root = folder.slice(0, -".hg/".length)
  const parts = from.slice(root.length).split("/").slice(0, -1)
  if (/^[/~]|[$%\\:]/.test(path) || toUnicode(path) === undefined) return undefined
  for (const part of toUnicode(path)!.split("/"))
    if (part !== "..") parts.push(...(/^\.?$/.test(part) ? [] : [part]))
    else if (parts.pop() === undefined) return undefined
  return root + parts.join("/")
}

/** Adds the settings of one file, given its text, with those of the files that it includes. */
export const addConfig: (
  config: Config,
  home: HgDirectory,
  key: string,
  text: ByteString,
  includes?: { left: number }
) => Effect.Effect<void, StoreError> = Effect.fnUntraced(function* (
  config: Config,
  home: HgDirectory,
  key: string,
  text: ByteString,
  includes = { left: maxIncludes }
) {
  const { values, unread } = config
  let [section, last]: [ByteString, ByteString | undefined] = ["", undefined]
  for (const [at, whole] of text
    .replace(/^\xef\xbb\xbf/, "")
    .split(/\r\n?|\n/)
    .entries()) {
    const line = trimEnd(whole)
    if (/^[#;]/.test(line)) continue
    if (last !== undefined && /^[ \t]/.test(line)) {
      values.set(last, `${values.get(last)}\n${trim(line)}`)
      continue
    }
    last = undefined
    const [, directive, argument = ""] = /^%(include|unset)\s+(.+)/.exec(line) ?? []
    const [, header] = /^\[([^[]+)\]/.exec(line) ?? []
    const [, name, value = ""] = /^([^=\s][^=]*)=(.*)/.exec(line) ?? []
    if (directive === "include") {
      const included = includedKey(home, key, argument)
      if (included === undefined || includes.left-- <= 0) unread.push(`%include ${printable(argument)}`)
      else yield* addFile(config, home, included, includes)
    } else if (header !== undefined) section = header
    else if (name !== undefined) values.set((last = `${section}.${name.trimEnd()}`), trim(value))
    else if (directive) values.delete(`${section}.${argument}`)
    else if (line !== "") unread.push(`line ${at + 1} of ${key}, which is no setting`)
  }
})

const addFile = (
  config: Config,
  home: HgDirectory,
  key: string,
  includes?: { left: number }
): Effect.Effect<void, StoreError> =>
  checkKey(key).pipe(
    Effect.flatMap(() => readFile(home.store, key)),
    Effect.flatMap((bytes) => (bytes ? addConfig(config, home, key, toByteString(bytes), includes) : Effect.void)),
    Effect.catchIf(
      (error) =>
        error._tag === "InvalidKey" ||
        (error._tag === "StoreFailure" && /^(PermissionDenied|Refused)$/.test(error.reason)),
      () => Effect.sync(() => void config.unread.push(`${key}, which cannot be read`))
    )
  )

/** A share reads its source's file first. Only repositories on disk have shares. */
export const readConfig = Effect.fnUntraced(function* ({
  home,
  owner
}: RepositoryLayout): Effect.fn.Return<Config, StoreError> {
  const config: Config = { values: new Map(), unread: [] }
  for (const it of new Set([owner, home])) yield* addFile(config, it, hgrcKey(it))
  if (home.lock) yield* addFile(config, home, `${hgrcKey(home)}-not-shared`)
  return config
})
