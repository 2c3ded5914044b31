import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { corpusSamples, unpackSample, wildSamples } from "../../../test/support/folders.js"
import { usesMercurial7 } from "../../../test/support/mercurials.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { bytesOf, fixture, latin1, onDisk, oracle, run, sha1, variants, variants7 } from "./support.js"

interface Described {
  rev: number
  contents: Array<[string, string]>
  changes: unknown
}

const flags = { file: "", executable: "x", symlink: "l", tree: "t" }

/** Our reading of a changeset, in the oracle's shape. */
const describeAs = (repository: Repository.Repository, { rev, contents, changes }: Described) =>
  Effect.gen(function* () {
    const { node, p1, p2, user, time, offset, extras, description } = yield* repository.changeset(rev)
    const content = (path: string) =>
      Effect.match(repository.readFile(rev, bytesOf(path)), { onSuccess: sha1, onFailure: ({ _tag }) => _tag })
    return {
      rev,
      node,
      parents: [p1, p2],
      user: latin1(user),
      date: [time, offset],
      extras: { branch: "default", ...Object.fromEntries([...extras].map(([key, value]) => [key, latin1(value)])) },
      description: latin1(description),
      files: (yield* repository.files(rev)).map(({ path, node, kind }) => [latin1(path), node, flags[kind]]),
      contents: yield* Effect.forEach(contents, ([path]) => Effect.map(content(path), (digest) => [path, digest])),
      changes:
        changes &&
        Object.fromEntries(
          (yield* repository.changes(rev)).map(({ path, action, copy }) => [
            latin1(path),
            copy ? [action, copy.parent, latin1(copy.source)] : [action]
          ])
        )
    }
  })

const expectAgreement = async (folder: string, changesets: number, files: number) => {
  const scale = Number(process.env.REVLOG_SAMPLE_SCALE ?? 1)
  const { passes, described } = await oracle<{ passes: boolean; described: Array<Described> }>(
    "describe",
    ...[folder, changesets * scale, files * scale].map(String)
  )
  expect(described).not.toEqual([])
  return run(
    Effect.gen(function* () {
      const repository = yield* Repository.open(yield* onDisk(folder))
      for (const theirs of described) expect(yield* describeAs(repository, theirs)).toEqual(theirs)
      const verification = yield* repository.verify()
      expect(verification.problems.length === 0, JSON.stringify(verification.problems)).toBe(passes)
      return verification
    })
  )
}

describeNeeding(["hg"], "agrees with Mercurial on each kind of repository", () => {
  it.each(usesMercurial7 ? [...variants, ...variants7] : variants)("%s", async (name) => {
    const { problems, warnings, censored, unchecked } = await expectAgreement(await fixture(name), 6, 20)
    expect([problems, warnings]).toEqual([[], []])
    expect(unchecked > 0).toBe(name === "ellipsis")
    expect(censored).toEqual(
      name.endsWith("censored") ? [{ file: ".hg/store/data/a.txt.i", path: "a.txt", rev: 1 }] : []
    )
  })
})

describeNeeding(["hg", "shared"], "agrees with Mercurial on real repositories", () => {
  const findings: Record<string, Array<string>> = {
    "hg-issue6528": ["SwappedParents D.txt 1", "SwappedParents b.txt 1", "SwappedParents b.txt 3"],
    "swh-missing-filelog": ["MissingRevlog bar undefined"]
  }
  it.each([...wildSamples, ...corpusSamples])("%s", async (name) => {
    const { problems, warnings } = await expectAgreement(unpackSample(name), name === "tldr" ? 3 : 16, 8)
    const found = [...problems, ...warnings].map(({ reason, path, rev }) => `${reason} ${path} ${rev}`)
    expect(found.sort()).toEqual(findings[name] ?? [])
  })
})
