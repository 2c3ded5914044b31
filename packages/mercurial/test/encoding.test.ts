import { Repository } from "@revlog/mercurial"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { type Random, seeded } from "../../../test/support/random.js"
import { decodeName, encodeName } from "../src/internal/format/encoding.js"
import { latin1, oracle } from "./support.js"

const encodings = ["plain", "store", "fncache", "dotencode"] as const
const words = "aux AUX con prn nul com1 com0 lpt9 . .. .i .d .hg _ ~ ~7e A Zed x abcdefg abcdefgh : \\ * \xe9".split(
  " "
)

/** Grows a path until its unhashed form is about `length` long. */
const randomName = (random: Random, length: number) => {
  const piece = () =>
    random.chance(0.1) ? latin1(random.bytes(1)).replace(/[\0\n/]/, "-") : random.pick([...words, " ", "plain"])
  const slashes = random.pick([0.02, 0.3, 0.6])
  let path = piece()
  while (encodeName(path, "store").length < length - 16) path += (random.chance(slashes) ? "/" : "") + piece()
  const ending = random.pick([".i", ".i", ".d", "-0123abcd.idx"])
  const name = `${random.pick(["data", "meta"])}/${path}`
  return name + "x".repeat(Math.max(0, length - encodeName(name + ending, "store").length)) + ending
}

const random = seeded(1)
const names = Array.from({ length: 20_000 }, () =>
  randomName(random, random.chance(0.6) ? 114 + random.below(10) : 8 + random.below(250))
)

describeNeeding(["hg"], "path encoding", () => {
  it("equals Mercurial's on 20,000 paths, many near the edge of hashing", async () => {
    const file = join(tempFolder(), "names.json")
    writeFileSync(file, JSON.stringify(names))
    const theirs = await oracle<Array<Array<string>>>("encode", file)
    const wrong = names
      .map((name, i) => ({ name, ours: encodings.map((encoding) => encodeName(name, encoding)), theirs: theirs[i]! }))
      .filter(({ ours, theirs }) => ours.join("\n") !== theirs.join("\n"))
    expect(wrong.slice(0, 3)).toEqual([])
    const longestUnhashed = theirs.filter(([, , , path]) => path!.length === 120 && !path!.startsWith("dh/"))
    expect(longestUnhashed.length).toBeGreaterThan(500)
  })
})

it("decodes every path that is not hashed, and none that Mercurial would not write", () => {
  for (const name of names.slice(0, 2000))
    for (const encoding of encodings) {
      const path = encodeName(name, encoding)
      expect(decodeName(path, encoding)).toBe(path.startsWith("dh/") ? undefined : name)
    }
  for (const path of ["data/README.i", "data/.x.i", "data/a.i/b.i", "data/~61.i"])
    expect(decodeName(path, "dotencode")).toBeUndefined()
})

it.each([
  ["/a/b/.hg/store/data/x.i", { folder: "/a/b", key: ".hg/store/data/x.i" }],
  ["/.hg/00changelog.i", { folder: "/", key: ".hg/00changelog.i" }],
  [".hg/store/data/.hg.hg/x.i", { folder: "", key: ".hg/store/data/.hg.hg/x.i" }],
  ["/a/.hg/strip-backup/x.i", undefined],
  ["/a/b.hg/store/x.i", undefined]
])("finds the repository around %s", (path, expected) => expect(Repository.around(path)).toEqual(expected))
