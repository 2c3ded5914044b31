import { CreateBucketCommand } from "@aws-sdk/client-s3"
import { execFile } from "node:child_process"
import { randomBytes } from "node:crypto"
import { promisify } from "node:util"
import { expect, it } from "vitest"
import { pageText } from "../../../../test/support/markdown.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { s3Client, s3Env } from "../../../../test/support/s3.js"
import { makeRepository } from "./makeRepository.js"
import { spawningUser } from "./run.js"

/** The environment of someone whom MinIO holds to the policy in the manual, less some of its actions. */
const underPolicy = async (bucket: string, ...without: Array<string>) => {
  const env = s3Env(process.env.REVLOG_TEST_MINIO)
  const policy = JSON.parse(/^```json\n([^]*?)^```$/m.exec(pageText("docs/s3.md"))![1]!.replaceAll("my-bucket", bucket))
  policy.Statement[0].Action = policy.Statement[0].Action.filter((action: string) => !without.includes(action))
  const form = new URLSearchParams({ Action: "AssumeRole", Version: "2011-06-15", Policy: JSON.stringify(policy) })
  const signing = [
    "--aws-sigv4",
    "aws:amz:us-east-1:sts",
    "-u",
    `${env.AWS_ACCESS_KEY_ID}:${env.AWS_SECRET_ACCESS_KEY}`
  ]
  const { stdout } = await promisify(execFile)("curl", [
    "-fsS",
    "--noproxy",
    "*",
    ...signing,
    "-d",
    `${form}`,
    `${env.AWS_ENDPOINT_URL}/`
  ])
  const [id, secret, token] = ["AccessKeyId", "SecretAccessKey", "SessionToken"].map(
    (name) => new RegExp(`<${name}>([^<]+)`).exec(stdout)![1]
  )
  return { ...env, AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_SESSION_TOKEN: token }
}

describeNeeding(["minio", "hg"], "the policy in the manual", () => {
  it("allows all that the manual says, in its folder and nowhere else", async () => {
    const Bucket = `revlog-test-${randomBytes(8).toString("hex")}`
    await s3Client(process.env.REVLOG_TEST_MINIO).send(new CreateBucketCommand({ Bucket }))
    const owner = spawningUser(await underPolicy(Bucket))
    const writer = spawningUser(await underPolicy(Bucket, "s3:DeleteObject"))
    const reader = spawningUser(await underPolicy(Bucket, "s3:DeleteObject", "s3:PutObject"))
    const folder = `s3://${Bucket}/logs`

    for (const seed of [1, 2]) await writer.addTexts(`${folder}/a`, [seeded(seed).bytes(300_000), `text ${seed}`])
    await writer.ok("strip", `${folder}/a.i`, "tip")
    await makeRepository(writer)
    await writer.ok("copy", "repo", folder)
    await writer.ok("copy", "--force", "repo", `${folder}/`)
    expect(await writer.fails(1, "gc", "--grace", "0", folder)).toContain("s3:DeleteObject")

    expect((await reader.ok("cat", `${folder}/a`, "1")).out).toBe("text 1")
    expect((await reader.ok("show", folder, "README")).out).toBe("two\n")
    await reader.ok("verify", folder)
    await reader.ok("copy", folder, "back")
    expect(await reader.fails(1, "cat", `${folder}/missing.i`)).toContain("There is no revlog")
    expect(await reader.fails(1, "censor", `${folder}/a.i`, "1")).toContain("s3:PutObject")

    expect((await owner.ok("gc", "--grace", "0", folder)).out).toMatch(/[1-9]\d* objects? deleted/)
    for (const url of [`${folder}/`, `${folder}/a`, `${folder}/a.i`]) await owner.ok("gc", url)
    expect((await owner.ok("censor", `${folder}/a.i`, "1")).err).toBe("")
    expect(await owner.fails(1, "cat", `s3://${Bucket}/other/a.i`)).toContain("denied")
    expect(await owner.fails(1, "gc", `s3://${Bucket}`)).toContain("s3:ListBucket")
  })
})
