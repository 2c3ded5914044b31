import { expect, it, onTestFinished } from "vitest"
import { hg } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { freshBucket, getObject, objectsIn, s3Env, startProxy } from "../../../../test/support/s3.js"
import { makeRepository } from "./makeRepository.js"
import { spawningUser } from "./run.js"

describeNeeding(["s3"], "a revlog in a bucket", () => {
  it("goes there and back unchanged, under a key that is taken literally", async () => {
    const { addTexts, ok, read } = spawningUser(s3Env())
    const url = `s3://${await freshBucket()}/a b/100%25`
    await addTexts("log", [seeded(3).bytes(200_000), "second"])
    expect((await ok("copy", "log", url)).err).toBe("")
    await addTexts(url, ["third"])
    expect((await ok("cat", url)).out).toBe("third")
    expect((await ok("strip", url, "tip")).err).toContain("100%25.backup-1.i")
    await ok("copy", url, "back/")
    for (const ending of [".i", ".d"]) expect(read(`back/100%25${ending}`).equals(read(`log${ending}`))).toBe(true)
  })

  it("loses a censored text at once, or else fails and names the objects that hold it", async () => {
    const [bucket, proxy] = [await freshBucket(), await startProxy()]
    onTestFinished(proxy.close)
    const { addTexts, fails, ok } = spawningUser(s3Env(proxy.endpoint))
    const holds = async (text: string) => {
      const objects = await Promise.all((await objectsIn(bucket)).map((key) => getObject(bucket, key)))
      return objects.some((bytes) => Buffer.from(bytes).includes(text))
    }
    const url = `s3://${bucket}/log.i`
    await addTexts(url, [seeded(4).bytes(600_000), "the secret", "another one", "after"], "--compression", "none")
    expect(await holds("the secret")).toBe(true)
    expect((await ok("censor", url, "1")).err).toBe("")
    expect(await holds("the secret")).toBe(false)

    proxy.fault = ({ method }) => (method === "DELETE" ? { status: 403, code: "AccessDenied" } : undefined)
    const err = await fails(1, "censor", url, "2")
    expect(err).toMatch(/may remain in s3:.*log\.i.*s3:DeleteObject/s)
    expect(await holds("another one")).toBe(true)
    proxy.fault = undefined
    await ok("censor", url, "2")
    expect(await holds("another one")).toBe(false)
    expect((await ok("verify", url)).out).toContain("censored: 1-2\n")
  })

  it("is waited for as long as --timeout says", async () => {
    const [bucket, proxy] = [await freshBucket(), await startProxy()]
    onTestFinished(proxy.close)
    const { addTexts, fails, ok } = spawningUser(s3Env(proxy.endpoint))
    await addTexts(`s3://${bucket}/log.i`, ["text"])
    proxy.delay = 500
    expect(await fails(1, "cat", "--timeout", "50ms", `s3://${bucket}/log.i`)).toContain("--timeout")
    expect((await ok("cat", "--timeout", "1 minute", `s3://${bucket}/log.i`)).out).toBe("text")
    for (const option of ["--timeout", "--concurrency"]) await fails(2, "cat", option, "0", `s3://${bucket}/log.i`)
  })

  it("names a missing bucket", async () => {
    expect(await spawningUser(s3Env()).fails(1, "cat", "s3://revlog-test-never-made/log.i")).toContain(
      "revlog-test-never-made"
    )
  })
})

describeNeeding(["s3", "hg"], "a repository in a bucket", () => {
  it("is made, committed to and archived, with the nodes that a disk gets", async () => {
    const me = spawningUser({ ...s3Env(), HGUSER: "ada" })
    const url = `s3://${await freshBucket()}/site`
    me.write("site/docs/page", "text\n")
    const commitTo = async (repository: string) => {
      await me.ok("init", repository)
      return (await me.ok("commit", "-m", "start", "-d", "0 0", repository, "site")).out
    }
    expect(await commitTo(url)).toBe(await commitTo("disk"))
    expect(await me.fails(1, "init", url)).toContain("already exists")
    await me.ok("archive", url, "out")
    expect(String(me.read("out/docs/page"))).toBe("text\n")
    expect((await me.ok("annotate", url, "docs/page")).out).toBe("0: text\n")
  })

  it("has its revlogs censored and stripped by their paths, and its packs collected", async () => {
    const [me, bucket] = [spawningUser({ ...s3Env(), HGUSER: "ada" }), await freshBucket()]
    const url = `s3://${bucket}/all/site`
    await me.ok("init", url)
    for (const [at, note] of ["a password", "nothing", "more"].entries()) {
      me.write("site/note", note)
      me.write(`site/large${at}`, seeded(at).bytes(200_000))
      await me.ok("commit", "-m", "edit", url, "site")
    }
    const packs = async () => (await objectsIn(bucket)).filter((name) => /packs\/\d/.test(name))
    expect(await packs()).toHaveLength(3)
    expect((await me.ok("gc", `s3://${bucket}`)).out).toContain("3 objects deleted")
    expect(await packs()).toHaveLength(1)
    await me.ok("censor", `${url}/.hg/store/data/note`, "0")
    for (const name of await objectsIn(bucket))
      expect(String(Buffer.from(await getObject(bucket, name)))).not.toContain("password")
    expect((await me.ok("strip", `${url}/.hg/store/data/note.i`, "2")).out).toContain("1 revision stripped")
    expect((await me.ok("cat", `${url}/.hg/store/data/note`)).out).toBe("nothing")
  })

  it("is mirrored, read in place, and brought back for Mercurial", async () => {
    const proxy = await startProxy({ delay: 5 })
    onTestFinished(proxy.close)
    const me = spawningUser(s3Env(proxy.endpoint))
    await makeRepository(me)
    const url = `s3://${await freshBucket()}/mirror`
    await me.ok("copy", "--concurrency", "2", "repo", url)
    expect(proxy.mostAtOnce).toBe(2)
    expect((await me.ok("show", `${url}/`, "src/new")).out).toBe("code\n")
    expect((await me.ok("cat", `${url}/.hg/store/data/_r_e_a_d_m_e.i`)).out).toBe("two\n")
    expect((await me.ok("verify", url)).out).toContain("2 changesets")
    await me.ok("copy", url, "back")
    expect(await hg(me.path("back"), "verify")).toContain("checked 2 changesets")
  })
})
