import { it, onTestFinished } from "@effect/vitest"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { chmodSync, statSync, truncateSync } from "node:fs"
import { join } from "node:path"
import { expect } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { simulatedRoot, simulatedStore } from "./support/simulated.js"
import { commit, realStore } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const modeOf = (...path: Array<string>) => statSync(join(...path)).mode & 0o7777
const withUmask = (mask: number) => {
  const old = process.umask(mask)
  onTestFinished(() => void process.umask(old))
}

for (const format of ["v1", "exp-v2"] as const) {
  it.live(`whatever holds bytes of a ${format} revlog is its owner's and private, at every step`, () =>
    Effect.gen(function* () {
      const [volume, user] = [new Volume(), { uid: 54321, gid: 54321 }]
      volume.create("/home", "Directory", 0o755)
      volume.create(simulatedRoot, "Directory", 0o700).owner = user
      const names = new Set<string>()
      const look = () => {
        for (const [path, { type, bytes, mode, owner }] of volume.names) {
          if (type !== "File" || bytes.length === 0) continue
          names.add(path.replace(/.*\/|-.*/g, ""))
          expect({ path, mode, owner }).toEqual({ path, mode: 0o600, owner: user })
        }
      }
      const store = yield* Effect.provide(ByteStore, simulatedStore(volume, look))
      const log = yield* Effect.provideService(Revlog.open("deep/er/a.i", { create: true, format }), ByteStore, store)
      for (const size of [100, 2_000_000, 100, 100]) yield* log.add(seeded(size).bytes(size))
      yield* log.censor(0)
      yield* log.strip(3)
      look()
      expect([...names]).toEqual(
        expect.arrayContaining(["a.i~journal", "a.i~new", format === "v1" ? "a.d" : "a.i~old"])
      )
      expect(volume.names.get(`${simulatedRoot}/deep`)).toMatchObject({ mode: 0o700, owner: user })
    })
  )
}

it.live("the tail that repair saves is no more readable than its file", () =>
  Effect.gen(function* () {
    withUmask(0o022)
    const root = tempFolder()
    chmodSync(root, 0o755)
    const log = yield* Effect.provide(Revlog.open("a.i", { create: true }), realStore(root))
    yield* log.add(utf8("a secret"))
    truncateSync(join(root, "a.i"), 70)
    chmodSync(join(root, "a.i"), 0o640)
    expect((yield* log.repair()).saved.map(({ backup }) => modeOf(root, backup))).toEqual([0o640])
  })
)

it.live.each([
  ["private", 0o700, 0o022, 0o700, 0o600],
  ["ordinary", 0o755, 0o077, 0o700, 0o600],
  ["shared", 0o2770, 0o077, 0o2770, 0o660],
  ["sticky", 0o1777, 0o022, 0o755, 0o644]
] as const)("a new key and its folders follow a %s folder", ([, mode, umask, folderMode, fileMode]) =>
  Effect.gen(function* () {
    withUmask(umask)
    const root = tempFolder()
    chmodSync(root, mode)
    const edits = ["x/y/a.d", "x/y/a.i"].map((file) => Edit.append(file, utf8("x")))
    yield* Effect.provide(commit("x/y/a.i", ...edits), realStore(root))
    expect(["x", "x/y", "x/y/a.i", "x/y/a.d"].map((name) => modeOf(root, name))).toEqual([
      folderMode,
      folderMode,
      fileMode,
      fileMode
    ])
  })
)
