// Whatever is wrong with a store, what leaves it is whole or is a failure.
import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { Bundle, Remote, Server } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { longTests } from "../../../test/support/long.js"
import { fuzzScale, seeded } from "../../../test/support/random.js"
import { create, expectSound, save } from "../../mercurial/test/committing.js"
import { copy, flipByte, inMemory, onDisk, openOnDisk, run } from "../../mercurial/test/support.js"
import { bundlecaps, call } from "./requests.js"
import { apply, bytesOf, fresh, logOf, sample, serve } from "./support.js"

const source = Effect.gen(function* () {
  const folder = tempFolder()
  const repository = yield* create(yield* onDisk(folder))
  yield* apply(repository, sample("none-v2.hg"))
  return { folder, store: `${folder}/.hg/store`, repository, log: yield* logOf(repository) }
})

/** Where the last revision of an inline revlog starts. */
const lastEntryIn = (file: string) => {
  const bytes = readFileSync(file)
  let [at, next] = [0, 0]
  while (next < bytes.length) [at, next] = [next, next + 64 + bytes.readUint32BE(next + 8)]
  return at
}

const withoutLast = (file: string) => truncateSync(file, lastEntryIn(file))

const damages: Record<string, (store: string) => void> = {
  "a byte of a file": (store) => flipByte(`${store}/data/leak.i`, 66),
  "a byte of a manifest": (store) => flipByte(`${store}/00manifest.i`, -9),
  "the last revision of a file": (store) => withoutLast(`${store}/data/docs/numbers.i`),
  "the last manifest": (store) => withoutLast(`${store}/00manifest.i`),
  "the last changeset": (store) => truncateSync(`${store}/00changelog.i`, 4 * 64),
  "a filelog": (store) => rmSync(`${store}/data/leak.i`),
  "the manifest": (store) => rmSync(`${store}/00manifest.i`),
  "the changelog": (store) => rmSync(`${store}/00changelog.i`)
}

it.each(Object.entries(damages))("a store that has lost %s does not pass for sound", (_, damage) =>
  run(
    Effect.gen(function* () {
      const { folder, store } = yield* source
      damage(store)
      const [repository, mirror] = [yield* openOnDisk(folder), (yield* fresh).repository]
      const error = yield* Effect.flip(Effect.flatMap(Bundle.make(repository), bytesOf))
      expect(error._tag).toMatch(/^Corrupt/)

      const told = new Set<string>()
      const onError = ({ message }: { message: string }) => Effect.sync(() => void told.add(message))
      for (const given of [{}, { stream: "1", cg: "0" }]) {
        const { text } = yield* call(Server.make(repository, { onError }), "getbundle", { bundlecaps, ...given })
        expect(text).toContain("its log says why")
      }
      expect([...told]).toEqual([error.message])
      yield* Effect.flip((yield* Remote.connect(yield* serve(repository, { onError }))).pull(mirror))
      expect(yield* mirror.length).toBe(0)

      const copied = yield* resultOf(copy(folder, yield* inMemory))
      if (!Result.isFailure(copied)) expect(Result.successOf(copied).sourceProblems).not.toEqual([])
    })
  )
)

longTests(() => {
  it("a bundle of a store with any byte changed fails, or restores it all", () =>
    run(
      Effect.gen(function* () {
        const [{ folder, store, log }, random] = [yield* source, seeded(3)]
        const files = readdirSync(store, { recursive: true, encoding: "utf8" }).filter((name) => /\.[id]$/.test(name))
        let failures = 0
        for (let round = 0; round < 300 * fuzzScale; round++) {
          const file = `${store}/${random.pick(files.sort())}`
          const bytes = readFileSync(file)
          const at = random.below(bytes.length)
          writeFileSync(file, bytes.with(at, bytes[at]! ^ (1 << random.below(8))))
          const made = yield* resultOf(
            openOnDisk(folder).pipe(Effect.flatMap(Bundle.make), Effect.flatMap(bytesOf), Effect.scoped)
          )
          writeFileSync(file, bytes)
          if (Result.isFailure(made) && ++failures) continue
          const { repository } = yield* fresh
          yield* apply(repository, Result.successOf(made))
          expect(yield* logOf(repository), `${file} at ${at}`).toBe(log)
          yield* expectSound(repository)
        }
        expect(failures).toBeGreaterThan(150)
      })
    ))
})

it("a server that has sent a store checks it again once it has changed", () =>
  run(
    Effect.gen(function* () {
      const { store, repository } = yield* source
      const handle = Server.make(repository, { onError: () => Effect.void })
      const clones = Effect.forEach([{}, { stream: "1", cg: "0" }], (given) =>
        Effect.map(call(handle, "getbundle", { bundlecaps, ...given }), ({ text }) => text.includes("its log says why"))
      )
      expect(yield* clones).toEqual([false, false])
      flipByte(`${store}/data/leak.i`, 66)
      expect(yield* clones).toEqual([true, true])
    })
  ))

it("a wrong link in the store is put right in every bundle of it, whole or in part", () =>
  run(
    Effect.gen(function* () {
      const folder = tempFolder()
      const writer = yield* create(yield* onDisk(folder))
      for (const name of ["a", "b", "c"]) yield* save(writer, { [name]: name })
      for (const link of [0, 2]) {
        const file = `${folder}/.hg/store/data/b.i`
        writeFileSync(file, readFileSync(file).with(23, link))
        const repository = yield* Repository.open(yield* onDisk(folder))
        for (const cut of [0, 1, 2]) {
          const target = (yield* fresh).repository
          for (const options of [{ heads: [cut] }, { base: [cut] }])
            yield* apply(target, yield* bytesOf(yield* Bundle.make(repository, options)))
          expect(yield* logOf(target)).toBe(yield* logOf(writer))
          yield* expectSound(target)
        }
      }
    })
  ))
