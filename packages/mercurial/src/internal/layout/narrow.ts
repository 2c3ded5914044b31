import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { Requirement } from "../format/requirements.js"
import { readFile } from "../store/plainFiles.js"
import type { RepositoryLayout } from "./RepositoryLayout.js"

/** The part of the tracked paths that a clone holds. */
export interface NarrowSpec {
  readonly hasFile: (path: ByteString) => boolean
  /** `folder` ends with a slash. */
  readonly hasTree: (folder: ByteString) => boolean
}

interface Pattern {
  /** Empty, or with a final slash. */
  readonly folder: ByteString
  readonly isDeep: boolean
}

export const narrowspecFile = "narrowspec"

const everything: NarrowSpec = { hasFile: () => true, hasTree: () => true }

const matches = (path: ByteString, { folder, isDeep }: Pattern): boolean =>
  isDeep ? `${path}/`.startsWith(folder) : path.slice(0, path.lastIndexOf("/") + 1) === folder

const parseNarrowspec = (text: ByteString): NarrowSpec => {
  const included: Array<Pattern> = []
  const excluded: Array<Pattern> = []
  let section = included
  for (const line of text.split("\n").map((line) => line.replace(/^[ \t]+|[ \t\r]+$/g, ""))) {
    if (line === "[exclude]") section = excluded
    const [, kind, path] = /^(path|rootfilesin):(.*?)\/?$/.exec(line) ?? []
    if (path !== undefined)
      section.push({ folder: path === "." || path === "" ? "" : `${path}/`, isDeep: kind === "path" })
  }
  const covers = (tree: ByteString, { folder, isDeep }: Pattern): boolean => isDeep && tree.startsWith(folder)
  return {
    hasFile: (path) => included.some((it) => matches(path, it)) && !excluded.some((it) => matches(path, it)),
    hasTree: (tree) =>
      included.some((it) => it.folder.startsWith(tree) || covers(tree, it)) && !excluded.some((it) => covers(tree, it))
  }
}

export const readNarrowSpec = (layout: RepositoryLayout): Effect.Effect<NarrowSpec, StoreError> =>
  layout.requirements.has(Requirement.narrow)
    ? Effect.map(readFile(layout.store, layout.folder + narrowspecFile), (bytes) =>
        parseNarrowspec(bytes ? toByteString(bytes) : "")
      )
    : Effect.succeed(everything)
