import { execFileSync } from "node:child_process"
import { once } from "node:events"
import { existsSync, readdirSync, writeFileSync } from "node:fs"
import { type AddressInfo, connect } from "node:net"
import { dirname, join } from "node:path"
import { pipeline } from "node:stream"
import { createServer } from "node:tls"
import { describe, expect, it, onTestFinished } from "vitest"
import { unpackSample } from "../../../../test/support/folders.js"
import { hg, hg6, hg7, hgServe } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { freshBucket, s3Env, startProxy } from "../../../../test/support/s3.js"
import { bundle, changegroup, historyOf } from "../../../exchange/test/forge.js"
import { sample } from "../../../exchange/test/support.js"
import { outcomeOf, spawningUser } from "./run.js"
import { serve } from "./serve.js"

const withSample = async (variables?: NodeJS.ProcessEnv) => {
  const it = spawningUser(variables)
  await it.ok("init", "repo")
  await it.ok("unbundle", "repo", it.write("sample.hg", sample("phases.hg")))
  return it
}

describe("bundle and unbundle", () => {
  it("go through files and pipes, and say what they did", async () => {
    const { ok, shell } = await withSample()
    await ok("init", "new")
    expect((await ok("bundle", "-r", "1", "-t", "zstd", "repo", "é 1.hg")).err).toBe("é 1.hg: 2 changesets\n")
    expect((await ok("unbundle", "new", "é 1.hg")).err).toBe("new: added 2 changesets with 6 changes to 4 files\n")
    const { status, err } = await shell("revlog bundle --base 1 repo - | revlog unbundle new -")
    expect([status, err]).toEqual([0, expect.stringMatching(/3 changesets, 1 of them secret\n.*added 3 changesets/)])
    expect((await ok("log", "new")).out).toBe((await ok("log", "repo")).out)
    expect((await ok("unbundle", "new", "sample.hg")).err).toBe("new: nothing new\n")
  })

  it("name the oddities of a history, which archive does not write", async () => {
    const { fails, ok, write } = spawningUser()
    await ok("init", "repo")
    const { err } = await ok(
      "unbundle",
      "repo",
      write("old.hg", bundle(changegroup(historyOf({ ".hg/hgrc": "", a: "" }))))
    )
    expect(err).toMatch(/^warning: In this history, .*\.hg\/hgrc/m)
    expect(await fails(1, "archive", "repo", "out")).toContain("Left out .hg/hgrc")
  })

  it("name what is wrong, and leave no half of a file", async () => {
    const { fails, folder, path, read, write } = await withSample()
    expect(await fails(1, "unbundle", "repo", write("cut.hg", sample("gzip-v2.hg").subarray(0, 500)))).toContain(
      "ends inside"
    )
    expect(await fails(1, "unbundle", "repo", "missing.hg")).toContain("missing.hg")
    expect(await fails(1, "unbundle", "repo", folder)).toContain("it is a folder")
    expect(await fails(2, "bundle", "-t", "bzip2", "repo", "out.hg")).toContain("none, gzip or zstd")
    writeFileSync(path("repo/.hg/store/data/odd.i"), "")
    expect(await fails(1, "bundle", "repo", write("out.hg", "as it was"))).toContain("odd.i")
    expect([String(read("out.hg")), readdirSync(folder).filter((name) => name.endsWith(".part"))]).toEqual([
      "as it was",
      []
    ])
  })
})

describe("serve and pull", () => {
  const post = (url: string, body: Uint8Array, headers = {}) =>
    fetch(`${url}?cmd=unbundle&heads=666f726365`, {
      method: "POST",
      body: body as BodyInit,
      headers: { "content-type": "application/mercurial-0.1", ...headers }
    })
  const history = bundle(changegroup(historyOf({ large: seeded(1).bytes(2 ** 22) })))

  it("are on loopback and read-only by default, and a pull makes its repository", async () => {
    const someone = await withSample()
    const { child, url } = await serve(someone, "repo")
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/)
    expect((await post(url, history)).status).toBe(403)
    expect((await someone.ok("pull", "new", url)).err).toBe("new: added 4 changesets with 8 changes to 5 files\n")
    expect(await someone.fails(1, "serve", "--port", new URL(url).port, "repo")).toContain("another program")
    const wrong = `${url.replace("//", "//me:hunter2@")}elsewhere`
    for (const words of [
      ["other", wrong],
      [wrong, "other"]
    ])
      expect((await someone.run("pull", ...words)).err).toMatch(/^revlog: (?!.*hunter2)/s)
    expect(existsSync(someone.path("other"))).toBe(false)
    child.kill("SIGINT")
    expect((await outcomeOf(child)).err).toBe("revlog: Interrupted.\n")
  })

  it("follow the repository's hgrc, answer a doubled slash, and keep histories apart", async () => {
    const someone = await withSample()
    const { fails, jsonLog, ok, write } = someone
    write("repo/.hg/hgrc", "[phases]\npublish = False\n[hooks]\npretxnchangegroup.check = ./check\n")
    expect(await fails(1, "serve", "--allow-push", "repo")).toMatch(/hooks\.pretxnchangegroup\.check.*--ignore-guards/)
    const [{ url }, unguarded] = await Promise.all([
      serve(someone, "repo"),
      serve(someone, "--allow-push", "--ignore-guards", "repo")
    ])
    expect((await fetch(`${url}/?cmd=heads`)).status).toBe(200)
    expect(await (await post(unguarded.url, history)).text()).toContain("added 1 changesets")

    await ok("init", "other")
    await ok("commit", "-uada", "-mown", "other", dirname(write("work/own", "")))
    expect(await fails(1, "pull", "other", url)).toMatch(/no changeset in common[^]*--force/)
    await ok("pull", "--force", "other", url)
    expect((await jsonLog("other")).filter(({ phase }) => phase === "public")).toHaveLength(2)
  })

  it("take a push on another address only with a password, and outlast a client that hangs up", async () => {
    const open = await withSample()
    expect(await open.fails(2, "serve", "--allow-push", "--address", "0.0.0.0", "repo")).toContain(
      "REVLOG_PUSH_PASSWORD"
    )
    const someone = await withSample({ REVLOG_PUSH_USER: "me", REVLOG_PUSH_PASSWORD: "sésame" })
    const { url } = await serve(someone, "--allow-push", "repo")
    const as = (password: string) => ({ authorization: `Basic ${Buffer.from(`me:${password}`).toString("base64")}` })
    for (const headers of [{}, as("sesame")]) expect((await post(url, history, headers)).status).toBe(401)

    const socket = connect(Number(new URL(url).port), "127.0.0.1").resume()
    const head = [
      "POST /?cmd=unbundle&heads=666f726365 HTTP/1.1",
      "host: localhost",
      "content-type: application/mercurial-0.1",
      `content-length: ${history.length}`,
      `authorization: ${as("sésame").authorization}`
    ]
    socket.write(`${head.join("\r\n")}\r\n\r\n`)
    await once(socket.end(history.subarray(0, -4)), "close")
    expect(await (await post(url, history, as("sésame"))).text()).toContain("added 1 changesets")
    await someone.ok("verify", "repo")
  })
})

it("push sends with the user's password, and names the option that allows a new head", async () => {
  const credentials = { REVLOG_PUSH_USER: "editor", REVLOG_PUSH_PASSWORD: "hunter2" }
  const me = await withSample(credentials)
  for (const name of ["served", "other"]) await me.ok("init", name)
  const { url } = await serve(me, "--allow-push", "served")
  expect(await spawningUser().fails(1, "push", me.path("repo"), url)).toContain("REVLOG_PUSH_USER")
  expect((await me.ok("push", "repo", url)).err).toBe(`${url}: pushed 4 changesets\n`)
  expect((await me.ok("push", "repo", url)).err).toBe(`${url}: nothing new\n`)
  me.write("work/a", "a")
  await me.ok("commit", "-u", "a", "-m", "Add", "other", "work")
  expect(await me.fails(1, "push", "other", url)).toContain("--force")
  await me.ok("push", "--force", "other", url)
  await me.ok("verify", "served")
})

describeNeeding(["openssl"], "a pull over HTTPS", () => {
  it("needs a certificate that is trusted, and is for that host", async () => {
    const owner = await withSample()
    const { url } = await serve(owner, "repo")
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem"
    const names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    execFileSync("openssl", [...request.split(" "), ...names], { cwd: owner.folder, stdio: "pipe" })
    const proxy = createServer({ key: owner.read("key.pem"), cert: owner.read("cert.pem") }, (socket) =>
      pipeline(socket, connect(Number(new URL(url).port), "127.0.0.1"), socket, () => {})
    )
    await once(proxy.listen(0, "127.0.0.1"), "listening")
    onTestFinished(() => void proxy.close())
    const at = (host: string) => `https://${host}:${(proxy.address() as AddressInfo).port}/`

    const trusting = spawningUser({ NODE_EXTRA_CA_CERTS: owner.path("cert.pem") })
    expect(await spawningUser().fails(1, "pull", "new", at("127.0.0.1"))).toMatch(/self.signed certificate/)
    expect(await trusting.fails(1, "pull", "new", at("localhost"))).toContain("does not match")
    expect((await trusting.ok("pull", "new", at("127.0.0.1"))).err).toContain("added 4 changesets")
  })
})

describeNeeding(["hg"], "`hg push`", () => {
  it("hears of a read-only server, and gives its password when it is asked", async () => {
    const someone = await withSample({ REVLOG_PUSH_USER: "me", REVLOG_PUSH_PASSWORD: "open" })
    const [closed, open] = await Promise.all([serve(someone, "repo"), serve(someone, "--allow-push", "repo")])
    await hg(someone.folder, "clone", closed.url, "clone")
    someone.write("clone/large", seeded(2).bytes(2 ** 23))
    const inClone = (...words: Array<string>) => hg(someone.path("clone"), ...words)
    await inClone("commit", "-A", "-m", "large")
    await expect(inClone("push")).rejects.toThrow("this server takes no pushes")
    await expect(inClone("push", open.url)).rejects.toThrow("authorization required")
    expect(await inClone("push", open.url.replace("//", "//me:open@"))).toContain("remote: added 1 changesets")
  })
})

describeNeeding(["hg", "s3"], "a mirror that has grown", () => {
  it("costs its bucket no more than a new one when there is nothing to pull", async () => {
    const [bucket, proxy] = [`s3://${await freshBucket()}/mirror`, await startProxy()]
    onTestFinished(proxy.close)
    const { folder, ok, path, write } = spawningUser(s3Env(proxy.endpoint))
    await hg(folder, "init", "source")
    const upstream = await hgServe(path("source"))
    const random = seeded(3)
    const grow = async (size: number) => {
      write("source/file", `${size}`)
      const message = write("message", Buffer.from(random.bytes(size)).toString("base64"))
      await hg(path("source"), "commit", "-A", "-l", path(message))
      expect((await ok("pull", bucket, upstream)).err).toMatch(/^[^\n]*added 1 changeset [^\n]*\n$/)
    }
    for (const size of [1_000_000, 140_000, 10]) await grow(size)

    proxy.reset()
    expect((await ok("pull", bucket, upstream)).err).toContain("nothing new")
    expect(proxy.requests.length).toBeLessThanOrEqual(8)
    await ok("verify", bucket)
  })
})

describeNeeding(["hg", "hg7", "s3", "shared"], "a bucket", () => {
  it("mirrors `hg serve`, and both Mercurials clone it, push to it, and pull through a second server", async () => {
    const [source, bucket, proxy] = [unpackSample("tz"), `s3://${await freshBucket()}/tz`, await startProxy()]
    onTestFinished(proxy.close)
    const someone = spawningUser(s3Env(proxy.endpoint))
    const upstream = await hgServe(source)
    expect((await someone.ok("pull", bucket, upstream)).err).toContain("added 2,668 changesets")
    const [first, second] = await Promise.all([serve(someone, "--allow-push", bucket), serve(someone, bucket)])
    const clients = Object.entries({ six: hg6, seven: hg7 }).map(([name, run]) => ({
      name,
      run: (...words: Array<string>) => run(join(someone.folder, name), ...words),
      cloned: run(someone.folder, "clone", first.url, name)
    }))
    for (const { name, run, cloned } of clients) {
      await cloned
      await run("pull", "--update", second.url)
      someone.write(`${name}/${name}`, name)
      await run("bookmark", "--inactive", name)
      await run("commit", "-A", "-m", name)
      await run("bookmark", "--inactive", name)
      await run("push", "-B", name)
    }
    for (const { run } of clients) {
      await run("pull", second.url)
      const marks = await run("log", "-r", "2668:", "-T", "{desc} {bookmarks} {phase};")
      expect(marks).toBe("six six public;seven seven public;")
    }
    await Promise.all(clients.map(({ run }) => run("verify", "--full")))
    await someone.ok("verify", bucket)

    proxy.reset()
    expect(await clients[0]!.run("pull", second.url)).toContain("no changes found")
    expect(proxy.requests.length).toBeLessThanOrEqual(8)
    proxy.reset()
    expect((await someone.ok("pull", bucket, upstream)).err).toContain("nothing new")
    expect(proxy.requests.length).toBeLessThanOrEqual(8)
  })
})
