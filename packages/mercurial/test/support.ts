import type { FileSystem, Path } from "#effect/platform"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Revlog } from "@revlog/core"
import { type DiskOptions, type Place, placeOnDisk, Repository } from "@revlog/mercurial"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { execFile, execFileSync } from "node:child_process"
import { createHash } from "node:crypto"
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import { expect } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { runForked } from "../../../test/support/forks.js"
import { mercurial, usesMercurial7 } from "../../../test/support/mercurials.js"

const execute = promisify(execFile)
const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url))

export const run = <A, E>(effect: Effect.Effect<A, E, FileSystem | Path | Scope.Scope>) =>
  Effect.runPromise(effect.pipe(Effect.scoped, Effect.provide([NodeFileSystem.layer, NodePath.layer])))

export const onDisk = (folder: string, options?: DiskOptions) =>
  placeOnDisk(folder, (root) => FsStore.layer({ root, sync: false }), options)

/** A place in a new store of this layer, which lasts as long as the scope. */
export const placeIn = <E>(layer: Layer.Layer<ByteStore, E>) =>
  Effect.map(Layer.build(Layer.fresh(layer)), (services) => ({ store: Context.get(services, ByteStore) }))

export const inMemory = placeIn(MemoryStore.layer)

export const openOnDisk = (folder: string, options?: DiskOptions) =>
  Effect.flatMap(onDisk(folder, options), (place) => Repository.open(place))

const placeOf = (where: string | Place) => (typeof where === "string" ? onDisk(where) : Effect.succeed(where))

export const copy = (from: string | Place, to: string | Place, options?: Repository.CopyOptions) =>
  Effect.flatMap(Effect.all([placeOf(from), placeOf(to)]), ([source, target]) =>
    Repository.copy(source, target, options)
  )

export const verify = (where: string | Place) =>
  Effect.flatMap(placeOf(where), (place) => Effect.flatMap(Repository.open(place), (repository) => repository.verify()))

/** Opens a revlog inside a repository, as the command line does. */
export const openInside = (folder: string, key: string, wishes?: Revlog.OpenOptions, disk?: DiskOptions) =>
  Effect.gen(function* () {
    const access = yield* (yield* openOnDisk(folder, disk)).access(key, wishes)
    return yield* Effect.provideService(Revlog.open(access.key, access.options), ByteStore, access.store)
  })

export const openFilelog = (folder: string, path: string) =>
  Effect.flatMap(openOnDisk(folder), (repository) =>
    Effect.flatMap(repository.keyOf(path), (key) => openInside(folder, key))
  )

/** A new folder with a copy of a repository. */
export const copyOf = async (source: string, options?: Repository.CopyOptions) => {
  const target = join(tempFolder(), "copy")
  await run(copy(source, target, options))
  return target
}

/** Changes one byte of a file, `at` bytes from its start, or from its end if that is negative. */
export const flipByte = (file: string, at: number) => {
  const [bytes, { atime, mtimeMs }] = [readFileSync(file), statSync(file)]
  bytes[(at + bytes.length) % bytes.length]! ^= 0x10
  writeFileSync(file, bytes)
  // A version tells times apart only by whole milliseconds.
  utimesSync(file, atime, new Date(Math.max(Date.now(), mtimeMs + 3)))
}

export const latin1 = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1")
export const bytesOf = (text: string) => new Uint8Array(Buffer.from(text, "latin1"))
export const sha1 = (bytes: Uint8Array) => createHash("sha1").update(bytes).digest("hex")

/** Runs one of the commands of oracle.py. */
export const oracle = async <A>(...args: Array<string>): Promise<A> =>
  JSON.parse((await runForked(mercurial, [beside("oracle.py"), ...args])).toString())

export const expectHgToVerify = async (...folders: Array<string>) =>
  expect(await oracle("verify", ...folders)).toEqual(folders.map(() => true))

export const withDockets = ["v2", "changelog-v2", "sidedata"]

/** A private copy of one of the repositories that fixtures/make.py makes. Dockets are those of the Mercurial in use. */
export const fixture = async (name: string) => {
  const [folder, member] = [join(tempFolder(), name), usesMercurial7 && withDockets.includes(name) ? `7-${name}` : name]
  const archive = beside(`fixtures/repositories${member.startsWith("7-") ? "-7.1" : ""}.tar.gz`)
  mkdirSync(folder)
  await execute("tar", ["-xzf", archive, "-C", folder, "--no-same-owner", "--strip-components=1", member])
  // The LFS cache of whoever made it.
  rmSync(join(folder, ".hg/null"), { recursive: true, force: true })
  return folder
}

/** Those that Mercurial 7.1 made. */
export const variants7 = [
  "default",
  "delta-info",
  "filelog-meta",
  "flags",
  "flags-trees",
  "flags-lfs",
  "flags-censored",
  "largefiles",
  ...withDockets
].map((name) => `7-${name}`)

export const variants = [
  "default",
  "zlib",
  "uncompressed",
  "no-generaldelta",
  "not-sparse",
  "v0",
  "v2",
  "changelog-v2",
  "sidedata",
  "trees",
  "no-store",
  "no-fncache",
  "no-dotencode",
  "not-share-safe",
  "nodemap",
  "censored",
  "lfs",
  "ellipsis",
  "narrow-trees"
]

/** A digest of each file under a repository's `.hg` whose name matches. */
export const digests = (folder: string, pattern = /\.(i|d|idx|dat|sda)$|lfs\/objects/) => {
  const root = join(folder, ".hg")
  const names = readdirSync(root, { recursive: true, encoding: "utf8" }).filter(
    (name) => pattern.test(name) && !name.includes("undo.") && statSync(join(root, name)).isFile()
  )
  return Object.fromEntries(names.map((name) => [name, sha1(readFileSync(join(root, name)))]))
}

/** A new folder with one of the samples of stored formats. Every release must open them, so they are never made again. */
export const unpackFormatSample = (name: string, test = import.meta.url) => {
  const folder = tempFolder()
  execFileSync("tar", [
    "-xzf",
    fileURLToPath(new URL(`fixtures/${name}.tar.gz`, test)),
    "-C",
    folder,
    "--no-same-owner"
  ])
  return folder
}

/** Each file under a folder, by its path from there. */
export const filesIn = (folder: string) =>
  new Map(
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, new Uint8Array(readFileSync(join(folder, name)))])
  )
