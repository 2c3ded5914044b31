import { expect, it } from "vitest"
import { hg } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { freshBucket, getObject, objectsIn, s3Env } from "../../../../test/support/s3.js"
import { makeRepository } from "./repositories.js"
import { user } from "./run.js"

describeNeeding(["s3"], "a revlog in a bucket", () => {
  it("goes there and back unchanged, under a key that is taken literally", async () => {
    const { addTexts, ok, read } = user(s3Env())
    const url = `s3://${await freshBucket()}/a b/100%25`
    await addTexts("log", [seeded(3).bytes(200_000), "second"])
    expect((await ok("copy", "log", url)).err).toBe("")
    await addTexts(url, ["third"])
    expect((await ok("cat", url)).out).toBe("third")
    expect((await ok("strip", url, "tip")).err).toContain("100%25.backup-1.i")
    await ok("copy", url, "back/")
    for (const ending of [".i", ".d"]) expect(read(`back/100%25${ending}`).equals(read(`log${ending}`))).toBe(true)
  })

  it("loses a censored text once the gc that the command names has run", async () => {
    const { addTexts, ok, shell } = user(s3Env())
    const bucket = await freshBucket()
    const holdsSecret = async () => {
      const objects = await Promise.all((await objectsIn(bucket)).map((key) => getObject(bucket, key)))
      return objects.some((bytes) => Buffer.from(bytes).includes("the secret"))
    }
    await addTexts(`s3://${bucket}/log.i`, [seeded(4).bytes(600_000), "the secret", "after"], "--compression", "none")
    expect(await holdsSecret()).toBe(true)
    const { err } = await ok("censor", `s3://${bucket}/log.i`, "1")
    expect((await shell(/revlog gc .*/.exec(err)![0])).status).toBe(0)
    expect(await holdsSecret()).toBe(false)
    expect((await ok("verify", `s3://${bucket}/log.i`)).out).toContain("censored: 1\n")
  })

  it("names a missing bucket", async () => {
    expect(await user(s3Env()).fails(1, "cat", "s3://revlog-test-never-made/log.i")).toContain("revlog-test-never-made")
  })
})

describeNeeding(["s3", "hg"], "a repository in a bucket", () => {
  it("is mirrored, read in place, and brought back for Mercurial", async () => {
    const me = user(s3Env())
    await makeRepository(me)
    const url = `s3://${await freshBucket()}/mirror`
    await me.ok("copy", "repo", url)
    expect((await me.ok("show", `${url}/`, "src/new")).out).toBe("code\n")
    expect((await me.ok("cat", `${url}/.hg/store/data/_r_e_a_d_m_e.i`)).out).toBe("two\n")
    expect((await me.ok("verify", url)).out).toContain("2 changesets")
    await me.ok("copy", url, "back")
    expect(await hg(me.path("back"), "verify")).toContain("checked 2 changesets")
  })
})
