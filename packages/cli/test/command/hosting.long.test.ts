// The server as an operator runs it.
import { hashSync } from "bcryptjs"
import { execFileSync, spawn } from "node:child_process"
import { createHmac } from "node:crypto"
import { once } from "node:events"
import { chmodSync, mkdirSync, symlinkSync } from "node:fs"
import { request } from "node:http"
import { connect } from "node:net"
import { userInfo } from "node:os"
import { text } from "node:stream/consumers"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { hg6, hg7 } from "../../../../test/support/hg.js"
import { pageText } from "../../../../test/support/markdown.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { freshBucket, putObject, s3Env } from "../../../../test/support/s3.js"
import { bundle, changegroup, historyOf } from "../../../exchange/test/forge.js"
import { hgType } from "../../../exchange/test/requests.js"
import { listen } from "../../../exchange/test/support.js"
import { spawningUser, type User } from "./run.js"
import { serve } from "./serve.js"

/** Mercurial takes only ASCII in a password. */
const passwordOf = (user: string) => `${user}'s password: 1`
const entryOf = (user: string) => `${user}:${hashSync(passwordOf(user), 4).replace("$2b$", "$2y$")}`
const basic = (user: string, password = passwordOf(user)) => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`
})
const urlFor = (user: string, url: string) => url.replace("//", `//${user}:${encodeURIComponent(passwordOf(user))}@`)

const statusOf = async (url: string, headers = {}) => (await fetch(`${url}?cmd=heads`, { headers })).status
const eventually = <A>(check: () => A) => vi.waitFor(check, { timeout: 30_000 })

const history = historyOf({ a: seeded(1).bytes(100_000) })
const pushUrl = (url: string) => `${url}?cmd=unbundle&heads=666f726365`
const push = (url: string) =>
  fetch(pushUrl(url), { method: "POST", headers: hgType, body: bundle(changegroup(history)) })

const freePort = () =>
  execFileSync(
    "node",
    [
      "-e",
      "const it = net.createServer().listen(0, '127.0.0.1', () => it.close(() => {}, console.log(it.address().port)))"
    ],
    {
      encoding: "utf8"
    }
  ).trim()

/** Rejects unless a port takes connections. */
const probe = async (port: number | string) => {
  const socket = connect(Number(port), "127.0.0.1")
  await once(socket, "connect")
  socket.destroy()
}

/** Runs another program's server until the test ends. */
const daemon = async (port: string, command: string, ...words: Array<string>) => {
  const child = spawn(command, words, { stdio: ["ignore", "ignore", "inherit"] })
  const exited = once(child, "exit")
  onTestFinished(async () => void (child.kill(), await exited))
  await eventually(() => probe(port))
}

const script = ({ path, write }: User, name: string, lines: Array<string>) => {
  chmodSync(path(write(name, ["#!/bin/bash", ...lines, ""].join("\n"))), 0o755)
  return path(name)
}

const exportsOf = ({ env }: User) =>
  Object.entries(env).flatMap(([name, value]) =>
    /^(AWS_|PATH$|REVLOG$|HOME$)/.test(name) ? [`export ${name}='${value}'`] : []
  )

describe("serve --many", () => {
  it("serves no repository that a link or a share puts outside its folder", async () => {
    const user = spawningUser()
    for (const name of ["outside", "all/team/inside", "all/share", "all/own share"]) await user.ok("init", name)
    for (const [name, source] of Object.entries({ share: "outside", "own share": "all/team/inside" })) {
      user.write(`all/${name}/.hg/sharedpath`, user.path(`${source}/.hg`))
      user.write(`all/${name}/.hg/requires`, `${user.read(`${source}/.hg/requires`)}shared\n`)
    }
    mkdirSync(user.path("all/inner"))
    for (const [name, target] of Object.entries({
      link: "outside",
      "inner/.hg": "outside/.hg",
      alias: "all/team/inside"
    }))
      symlinkSync(user.path(target), user.path(`all/${name}`))
    const { url } = await serve(user, "--many", "all")
    const statuses = (...paths: Array<string>) => Promise.all(paths.map((path) => statusOf(url + path)))
    expect(await statuses("team/inside", "alias", "own share")).toEqual([200, 200, 200])
    expect(await statuses("link", "inner", "share", "..%2Foutside", "team", "")).toEqual(Array(6).fill(404))
    expect((await push(`${url}team/inside`)).status).toBe(403)
  })
})

describe("serve --htpasswd", () => {
  it("knows users by a file however it was saved, follows its changes, and logs no credentials", async () => {
    const user = spawningUser()
    await user.ok("init", "repo")
    user.write("repo/.hg/hgrc", "[web]\ndeny_read = nobody\n")
    user.write("users", `\ufeff${entryOf("alice")} \r\n\r\n# a comment\r\n${entryOf("bob")}`)
    const { url, records } = await serve(user, "--htpasswd", "users", "repo")
    const attempts = [
      basic("alice"),
      basic("bob"),
      {},
      basic("bob", passwordOf("alice")),
      basic("carol", passwordOf("alice"))
    ]
    expect(await Promise.all(attempts.map((it) => statusOf(url, it)))).toEqual([200, 200, 401, 401, 401])
    user.write("users", `${entryOf("alice")}\nbob:${hashSync("anöther", 4)}\n`)
    expect([await statusOf(url, basic("bob")), await statusOf(url, basic("bob", "anöther"))]).toEqual([401, 200])

    await eventually(() => expect(records).toHaveLength(7))
    expect(records.at(-1)).toMatchObject({ user: "bob", command: "heads", status: 200, client: "127.0.0.1" })
    expect(JSON.stringify(records)).not.toMatch(/sword|ther|carol|Basic/)
  })

  it("names a line that is not bcrypt, and does not show it", async () => {
    const { fails, ok, write } = spawningUser()
    await ok("init", "repo")
    const said = await fails(1, "serve", "--htpasswd", write("users", `${entryOf("alice")}\nbob:plain\n`), "repo")
    expect([said, said.includes("plain")]).toEqual([expect.stringContaining("Line 2 of users"), false])
  })
})

describe("serve --webhook", () => {
  it("signs each push, and posts it again after a timeout and after an error", async () => {
    const posts: Array<{ body: string; signature: unknown }> = []
    const receiver = await listen(async (incoming, outgoing) => {
      posts.push({ body: await text(incoming), signature: incoming.headers["x-revlog-signature"] })
      if (posts.length > 1) outgoing.writeHead(posts.length === 2 ? 500 : 204).end()
    })
    const user = spawningUser({ REVLOG_WEBHOOK_SECRET: "shared" })
    await user.ok("init", "all/site")
    const words = ["--many", "--allow-push", "--webhook", receiver, "--webhook-timeout", "1 second", "all"]
    const { url, child, closed } = await serve(user, ...words)
    expect(await (await push(`${url}site`)).text()).toContain("added 1 changesets")
    child.kill()
    await closed

    const { body } = posts[0]!
    const signature = `sha256=${createHmac("sha256", "shared").update(body).digest("hex")}`
    expect(posts).toEqual(Array(3).fill({ body, signature }))
    expect(JSON.parse(body)).toMatchObject({
      path: "site",
      changesetCount: 1,
      changesets: [{ node: history.changesets[0]!.node }]
    })
    expect(await spawningUser().fails(2, "serve", "--webhook", receiver, "repo")).toContain("REVLOG_WEBHOOK_SECRET")
  })
})

describe("SIGTERM", () => {
  const stopDuringPush = async (grace: string) => {
    const user = spawningUser()
    await user.ok("init", "repo")
    const server = await serve(user, "--allow-push", "--metrics", "--grace", grace, "repo")
    const bytes = bundle(changegroup(history))
    const pushing = request(pushUrl(server.url), { method: "POST", headers: hgType })
    const reply = once(pushing, "response").then(
      ([it]) => text(it),
      ({ code }) => code
    )
    pushing.write(bytes.subarray(0, 1000))
    await eventually(async () =>
      expect(await (await fetch(`${server.url}metrics`)).text()).toMatch(/^revlog_server_active 1$/m)
    )
    expect(await (await fetch(`${server.url}health`)).text()).toBe("ok\n")
    server.child.kill()
    await eventually(() => expect(probe(new URL(server.url).port)).rejects.toThrow("ECONNREFUSED"))
    return { ...server, reply, finish: () => pushing.end(bytes.subarray(1000)) }
  }

  it("lets a push finish, and logs it", async () => {
    const { reply, finish, closed, records } = await stopDuringPush("2 minutes")
    finish()
    expect(await reply).toContain("added 1 changesets")
    await closed
    expect(records).toMatchObject([{ command: "unbundle", outcome: "ok" }])
  })

  it("cuts a push that outlasts the grace", async () => {
    const { reply, closed } = await stopDuringPush("1 second")
    expect([await reply, await closed]).toEqual(["ECONNRESET", [null, "SIGTERM"]])
  })
})

describeNeeding(["hg", "hg7"], "hg --remotecmd revlog", () => {
  it.each([hg6, hg7])("clones, pushes and pulls over ssh", async (hg) => {
    const user = spawningUser()
    const ssh = script(user, "ssh", [...exportsOf(user), 'cd && exec sh -c "$2"'])
    const remotely = (folder: string, ...words: Array<string>) =>
      hg(user.path(folder), ...words, "--ssh", ssh, "--remotecmd", user.env.REVLOG)
    await remotely(".", "init", "ssh://host/it's here")
    await remotely(".", "clone", "ssh://host/~/it's here", "one")
    await remotely(".", "clone", `ssh://host/${user.path("it's here")}`, "two")
    user.write("one/large", seeded(1).bytes(3 * 2 ** 20))
    await hg(user.path("one"), "commit", "-Am", "large")
    await hg(user.path("one"), "bookmark", "main")
    expect(await remotely("one", "push", "-B", "main")).toContain("remote: added 1 changesets")
    await remotely("two", "pull", "-u")
    await remotely(".", "clone", "--stream", "ssh://host/it's here", "three")
    for (const name of ["two", "three"]) {
      expect(user.read(`${name}/large`).equals(user.read("one/large"))).toBe(true)
      expect(await hg(user.path(name), "log", "-T", "{bookmarks} {phase}")).toBe("main public")
    }
    await expect(remotely(".", "clone", "ssh://host/missing")).rejects.toThrow(/remote: revlog: .*missing/)
  })
})

/** All that a command has printed, if it has failed. */
const saidBy = (command: Promise<unknown>) =>
  command.then(
    () => "",
    ({ stdout, stderr }) => stdout + stderr
  )

/** The block of the operator's page that is in a language. */
const blockIn = (language: string) =>
  new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "m").exec(pageText("docs/hosting.md"))![1]!

describeNeeding(["hg", "hg7", "s3", "nginx", "sshd"], "a team", () => {
  it("clones, amends and pushes two repositories of a bucket, through nginx and sshd, while a server restarts", async () => {
    const [user, bucket] = [spawningUser(s3Env()), await freshBucket()]
    const { path, write } = user
    const place = `s3://${bucket}/projects`
    const hgrcs = {
      site: blockIn("ini"),
      "team/tools": blockIn("ini").replace("allow-push = alice", "allow-push = bob")
    }
    for (const [name, hgrc] of Object.entries({ ...hgrcs, vault: "[web]\nallow_read = carol\n" })) {
      await user.ok("init", `${place}/${name}`)
      await putObject(bucket, `projects/${name}/.hg/hgrc`, hgrc)
    }
    for (const name of ["alice", "bob"])
      execFileSync("htpasswd", ["-Bb", ...(name === "alice" ? ["-c"] : []), path("users"), name, passwordOf(name)], {
        stdio: "ignore"
      })

    const start = (port: string) =>
      serve(user, "--many", "--htpasswd", "users", "--host", "hg.example.org", "--port", port, place)
    const servers = [await start("0"), await start("0")]
    const [ports, [webPort, sshPort]] = [servers.map(({ url }) => new URL(url).port), [freePort(), freePort()]]
    const site = blockIn("nginx")
      .replace(/:800([12])/g, (_, number) => `:${ports[number - 1]}`)
      .replace("443 ssl", `127.0.0.1:${webPort}`)
      .replace(/ *ssl_.*\n/g, "")
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
      (it) => `${it}_temp_path ${path("nginx")};`
    )
    write(
      "nginx.conf",
      `daemon off; master_process off; pid ${path("pid")}; events {} http { access_log off; ${temporary.join("")} ${site} }`
    )
    await daemon(webPort!, "/usr/sbin/nginx", "-e", path("nginx.log"), "-c", path("nginx.conf"))

    const revlog = script(user, "revlog", [...exportsOf(user), 'exec "$REVLOG" "$@"'])
    for (const key of ["host", "alice", "bob"])
      execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", path(key)])
    const keyLine = (name: string) =>
      blockIn("text")
        .replace(/"\S*revlog /, `"${revlog} `)
        .replace("--user alice", `--user ${name}`)
        .replace(/--log \S+ \S+"/, `--log ${path("ssh.log")} ${place}"`)
        .replace(/ssh-ed25519.*\n/, String(user.read(`${name}.pub`)))
    write("authorized_keys", keyLine("alice") + keyLine("bob"))
    if (userInfo().uid === 0) mkdirSync("/run/sshd", { recursive: true })
    const settings = [
      `ListenAddress=127.0.0.1:${sshPort}`,
      `HostKey=${path("host")}`,
      `AuthorizedKeysFile=${path("authorized_keys")}`,
      "StrictModes=no",
      "PidFile=none",
      "PasswordAuthentication=no"
    ]
    await daemon(sshPort!, "/usr/sbin/sshd", "-D", "-f", "/dev/null", ...settings.map((it) => `-o${it}`))

    const urls = {
      http: (name: string, repository: string) => urlFor(name, `http://127.0.0.1:${webPort}/${repository}`),
      ssh: (_: string, repository: string) => `ssh://127.0.0.1:${sshPort}/${repository}`
    }
    const client = (hg: typeof hg6, name: string) => {
      const ssh = `ssh -q -F none -i ${path(name)} -oIdentitiesOnly=yes -oBatchMode=yes -oStrictHostKeyChecking=no -oUserKnownHostsFile=/dev/null`
      return (folder: string, ...words: Array<string>) =>
        hg(path(folder), "--config", "experimental.evolution=all", "--config", `ui.ssh=${ssh}`, ...words)
    }

    const rounds = [
      [hg6, hg7, "http", "ssh", "site", "alice", "bob"],
      [hg7, hg6, "http", "ssh", "team/tools", "bob", "alice"],
      [hg6, hg7, "ssh", "http", "team/tools", "bob", "alice"],
      [hg7, hg6, "ssh", "http", "site", "alice", "bob"]
    ] as const
    let restarted: Promise<unknown> = Promise.resolve()
    for (const [round, [writerHg, readerHg, writesBy, readsBy, repository, author, other]] of rounds.entries()) {
      const [writer, reader, mine, theirs] = [
        client(writerHg, author),
        client(readerHg, other),
        `mine${round}`,
        `theirs${round}`
      ]
      const [pushTo, pullFrom] = [urls[writesBy](author, repository), urls[readsBy](other, repository)]
      await writer(".", "clone", pushTo, mine)
      for (const name of ["kept", "draft"]) {
        write(`${mine}/${name}`, seeded(round).bytes(2 ** 21))
        await writer(mine, "commit", "-Am", name)
      }
      if (round === 1) restarted = (servers[0]!.child.kill(), servers[0]!.closed.then(() => start(ports[0]!)))
      await writer(mine, "push", pushTo)
      await reader(".", "clone", pullFrom, theirs)

      write(`${mine}/draft`, `corrected ${round}`)
      await writer(mine, "commit", "--amend", "-m", "corrected")
      expect(await writer(mine, "push", pushTo)).toContain("1 new obsolescence markers")
      await reader(theirs, "pull", pullFrom)
      await reader(theirs, "update", "tip")
      expect(await reader(theirs, "heads", "-T", "{node}")).toBe(await writer(mine, "heads", "-T", "{node}"))
      expect(String(user.read(`${theirs}/draft`))).toBe(`corrected ${round}`)

      await reader(theirs, "commit", "--amend", "-m", "not mine to amend")
      expect(await saidBy(reader(theirs, "push", pullFrom))).toContain("you may not push")
      for (const name of ["vault", "missing"])
        expect(await saidBy(reader(".", "clone", urls[readsBy](other, name)))).toContain(
          "no such repository, or you may not read it"
        )
    }

    servers.push((await restarted) as (typeof servers)[number])
    for (const name of Object.keys(hgrcs)) {
      await user.ok("verify", `${place}/${name}`)
      for (const { url } of servers.slice(1)) expect(await statusOf(url + name, basic("bob"))).toBe(200)
    }
    for (const { records } of servers.slice(0, 2))
      expect(records).toContainEqual(expect.objectContaining({ user: "alice", outcome: "ok" }))
    expect(String(user.read("ssh.log"))).toMatch(
      /"protocol":"ssh","path":"site","command":"unbundle","user":"alice","outcome":"ok"/
    )
  })
})
