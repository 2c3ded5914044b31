// What ignore files leave out of a commit, beside the programs that they were made for.
import * as Effect from "effect/Effect"
import { execFileSync } from "node:child_process"
import { mkdirSync, writeFileSync } from "node:fs"
import { dirname } from "node:path"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { DiskFolder } from "../src/internal/folder/DiskFolder.js"
import { readIgnoreRules } from "../src/internal/folder/ignore/IgnoreRules.js"
import { listFolder } from "../src/internal/folder/listFolder.js"

const names = [".env", "a.o", "A.O", "b.log", "keep.log", "#x#", "é.txt", "two words", "[id].ts", "x1"]
const paths = ["", "build/", "src/", "src/build/", "src/deep/"].flatMap((folder) => names.map((name) => folder + name))

const folderWith = (files: Record<string, string | Uint8Array> = {}, root = tempFolder()) => {
  for (const [path, content] of Object.entries({ ...Object.fromEntries(paths.map((it) => [it, ""])), ...files })) {
    mkdirSync(dirname(`${root}/${path}`), { recursive: true })
    writeFileSync(`${root}/${path}`, content)
  }
  return root
}

const listingOf = (root: string, tracked: Array<string> = []) =>
  Effect.runPromise(
    Effect.flatMap(Effect.all([DiskFolder.open(root, 1000), readIgnoreRules(`${root}/`)]), ([folder, rules]) =>
      listFolder(folder, rules, new Set(tracked))
    )
  )

const takenFrom = async (root: string) => [...(await listingOf(root)).files.keys()].sort()
const namesIn = (output: string) => output.split("\0").slice(0, -1).sort()

describeNeeding(["git"], "`.gitignore`", () => {
  const patterns =
    String.raw`.env|*.o|*.log|!keep.log|build|build/|/build|!build/|!build|build/*|**/deep|src/**|src/*.o|\#*|#x#|é*|?.txt|two\ words|\[id\].ts|x[0-9]|[!a].log|*|!*/|!src|x1   |deep/|/.env|!/src/build/a.o`.split(
      "|"
    )

  it("leaves out what Git does", async () => {
    const [root, random] = [tempFolder(), seeded(1)]
    const git = (...words: Array<string>) =>
      execFileSync("git", ["-c", "core.excludesFile=", ...words], { cwd: root, encoding: "utf8" })
    git("init", "--quiet")
    for (let round = 0; round < 150; round++) {
      const some = () => Array.from({ length: random.below(5) }, () => random.pick(patterns)).join("\n")
      const files = { ".gitignore": some(), "src/.gitignore": some(), ".git/info/exclude": some() }
      folderWith(files, root)
      expect(await takenFrom(root), JSON.stringify(files)).toEqual(
        namesIn(git("ls-files", "-zo", "--exclude-standard"))
      )
    }
  })
})

describeNeeding(["hg"], "`.hgignore`", () => {
  const lines =
    String.raw`syntax: glob~syntax: regexp~syntax:rootglob~.env~re:\.o$~re:(?i)\.o\Z~re:^build/~re:^(?!src/).*log~re:x\d{,2}$~glob:*.o~glob:src/*.log~glob:**/deep~glob:src/**.o~glob:*.{o,log}~glob:[!a].log~glob:\[id\].ts~glob:build/~rootglob:build~rootglob:*.o~\#x~x1 # why~é~two words~include:more~subinclude:src/.hgignore~# nothing`.split(
      "~"
    )

  it("leaves out what Mercurial does", async () => {
    const [root, random] = [tempFolder(), seeded(1)]
    await hg(root, "init")
    for (let round = 0; round < 60; round++) {
      const some = (from = lines) => Array.from({ length: 1 + random.below(4) }, () => random.pick(from)).join("\n")
      const plain = lines.filter((it) => !it.includes("include"))
      const files = { ".hgignore": some(), more: some(plain), "src/.hgignore": some(plain) }
      // Mercurial joins all patterns into one, where a flag is an error or counts for them all.
      if (Object.values(files).join().includes("(?i)")) files[".hgignore"] = String.raw`(?i)\.o\Z`
      folderWith(files, root)
      expect(await takenFrom(root), JSON.stringify(files)).toEqual(namesIn(await hg(root, "status", "-un0")))
    }
  })
})

it.each([".hgignore", ".gitignore"])("%s is read however it was saved", async (name) => {
  const text = "build\nkeep.log\né.txt\n"
  const expected = await takenFrom(folderWith({ [name]: text }))
  expect(expected).toHaveLength(3 * (names.length - 2) + 1)
  const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`
  for (const saved of [windows, Buffer.from(windows, "utf16le"), text.replaceAll("\n", "\r"), text.trim()])
    expect(await takenFrom(folderWith({ [name]: saved }))).toEqual(expected)
})

it("a tracked file stays so, and only new ones are counted, by the file that names them", async () => {
  const root = folderWith({ ".hgignore": "^build/", "src/.gitignore": "*.log", "build/huge": Buffer.alloc(2000) })
  const { files, ignored } = await listingOf(root, ["build/x1", "src/b.log"])
  expect(["build/x1", "src/b.log", "build/a.o"].map((path) => files.has(path))).toEqual([true, true, false])
  expect(Object.fromEntries(ignored)).toEqual({ ".hgignore": 10, "src/.gitignore": 5 })
})

it("a nested repository's own ignore files count within it", async () => {
  const nested = {
    "src/.hg/requires": "",
    "src/.hgignore": "^\\.env",
    "build/.git/info/exclude": "/.env",
    "src/deep/.git": ""
  }
  const { files, ignored } = await listingOf(folderWith({ ...nested, "src/deep/.hgignore": "." }))
  expect([...files.keys()].filter((path) => path.endsWith(".env")).sort()).toEqual([
    ".env",
    "src/build/.env",
    "src/deep/.env"
  ])
  expect(Object.fromEntries(ignored)).toEqual({ "src/.hgignore": 1, "build/.git/info/exclude": 1 })
})

it.each([
  ["ok\n*.o", "Line 2 of"],
  ["syntax: globs", "unknown syntax"]
])("the .hgignore %j is refused, since what it means to keep out is unknown", (text, words) =>
  expect(listingOf(folderWith({ ".hgignore": text }))).rejects.toThrow(words)
)
