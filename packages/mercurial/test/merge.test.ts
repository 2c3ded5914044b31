import { runSteps } from "@revlog/core/internal"
import { spawnSync } from "node:child_process"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { runForked } from "../../../test/support/forks.js"
import { longTests } from "../../../test/support/long.js"
import { mercurial } from "../../../test/support/mercurials.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { type Random, seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { mergeLines } from "../src/internal/merge/mergeLines.js"

type Edits = Map<number, Array<string>>

/** Each edit takes the place of one line. */
const edited = (base: Array<string>, ...edits: Array<Edits>) =>
  base.flatMap((line, at) => edits.map((it) => it.get(at)).find(Boolean) ?? [line]).join("")

const replacing = (line: string, ...places: Array<number>): Edits => new Map(places.map((at) => [at, [line]]))

/** `null` for a conflict. */
const merge = (ours: string, base: string, theirs: string) => {
  const merged = runSteps(mergeLines(utf8(ours), utf8(base), utf8(theirs)))
  return merged === "Lines" ? null : typeof merged === "string" ? merged : textOf(merged)
}

const expectBoth = (base: Array<string>, ours: Edits, theirs: Edits) =>
  expect(merge(edited(base, ours), edited(base), edited(base, theirs)) === edited(base, ours, theirs)).toBe(true)

describe("a merge by lines", () => {
  it("keeps two edits in their rows, in every table of up to 20 equal rows", () => {
    for (let rows = 3; rows <= 20; rows++) {
      const base = ["Rota\n", ...Array(rows).fill("| - |\n"), "End\n"]
      for (let first = 1; first <= rows; first++)
        for (let second = 1; second <= rows; second++)
          if (Math.abs(first - second) > 1) expectBoth(base, replacing("ada\n", first), replacing("bob\n", second))
    }
  })

  const kinds: Record<string, (at: number) => string> = {
    "all different": (at) => `row ${at}\n`,
    "all alike": () => "row\n",
    alternating: (at) => `${at % 2}\r\n`,
    "like JSON": (at) => `"${at % 5}": ${(at * at) % 3}\n`,
    "ended by CR": (at) => `${at % 7}\r`
  }
  longTests(() => {
    it.each(Object.keys(kinds))("keeps small edits in their places among 100,000 lines that are %s", (kind) => {
      const base = Array.from({ length: 100_000 }, (_, at) => kinds[kind]!(at))
      expectBoth(base, replacing("ours\n", 2, 60_000), replacing("theirs\n", 30_000, 99_990))
    })
  })

  it("takes thousands of edits on both sides", () => {
    const base = Array.from({ length: 30_000 }, (_, at) => (at % 3 === 0 ? "\n" : `row ${at}\n`))
    const everyTenth = (start: number) => Array.from({ length: 3000 }, (_, at) => start + 10 * at)
    expectBoth(base, replacing("ours\n", ...everyTenth(1)), replacing("theirs\n", ...everyTenth(6)))
  })

  it("refuses a text of over 64 MiB before it reads any", () => {
    const merging = mergeLines(new Uint8Array(2 ** 26 + 1), utf8("a"), utf8("b"))
    expect(merging.next()).toEqual({ done: true, value: "TooLarge" })
  })

  longTests(() => {
    it("gives up on long texts of few kinds of lines that have changed all over", () => {
      const random = seeded(1)
      const text = () => Array.from({ length: 50_000 }, () => random.pick(["0\n", "1\n"])).join("")
      expect(merge(text(), text(), text())).toBe("TooLarge")
    })
  })
})

describeNeeding(["hg", "git"], "where Git and Mercurial agree, a merge", () => {
  const inMercurial = `
import json, sys
from mercurial import simplemerge
def merge(ours, base, theirs):
    lines, has_conflicts = simplemerge.render_minimized(simplemerge.Merge3Text(base.encode(), ours.encode(), theirs.encode()))
    return None if has_conflicts else b"".join(lines).decode()
print(json.dumps([merge(*texts) for texts in json.load(open(sys.argv[1]))]))
`
  const fresh = (random: Random) => `new ${random.below(1e9)}\n`
  const lineMakers: Record<string, (random: Random) => string> = {
    "equal rows": () => "| - |\n",
    "two kinds of lines": (random) => random.pick(["a\n", "b\n"]),
    "four kinds of lines": (random) => random.pick(["a\n", "b\n", "c\n", "d\n"]),
    code: (random) => (random.chance(0.45) ? random.pick(["\n", "{\n", "}\n"]) : fresh(random))
  }

  it.each(Object.keys(lineMakers))("of %s gives the same, or now and then a conflict", async (kind) => {
    const [random, folder] = [seeded(kind.length), tempFolder()]
    const line = () => lineMakers[kind]!(random)
    const cases = Array.from({ length: 300 }, () => {
      const base = ["top\n", ...Array.from({ length: 10 + random.below(40) }, line), "end\n"]
      const edit = (at: number): [number, Array<string>] => {
        const added = random.chance(0.3) ? line() : fresh(random)
        return [at, random.pick([[added], [added, base[at]!], []])]
      }
      const side = () => new Map(Array.from({ length: 1 + random.below(3) }, () => edit(random.below(base.length))))
      return [edited(base, side()), edited(base), edited(base, side())] as const
    })
    writeFileSync(join(folder, "merge.py"), inMercurial)
    writeFileSync(join(folder, "cases.json"), JSON.stringify(cases))
    const byMercurial = JSON.parse(`${await runForked(mercurial, ["merge.py", "cases.json"], folder)}`)

    let [clean, refused] = [0, 0]
    cases.forEach((texts, at) => {
      texts.forEach((text, side) => writeFileSync(join(folder, `${side}`), text))
      const git = spawnSync("git", ["merge-file", "-p", "0", "1", "2"], { cwd: folder, encoding: "utf8" })
      const agreed = git.status === 0 ? git.stdout : null
      if (agreed !== byMercurial[at]) return
      const ours = merge(...texts)
      if (agreed !== null) clean++
      if (agreed !== null && ours === null) refused++
      else expect(ours, JSON.stringify(texts)).toBe(agreed)
    })
    expect(clean).toBeGreaterThan(150)
    expect(refused).toBeLessThanOrEqual(clean / 20)
  })
})
