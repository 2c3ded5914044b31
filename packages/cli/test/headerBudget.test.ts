import { once } from "node:events"
import { createServer } from "node:http"
import { type AddressInfo, connect } from "node:net"
import { expect, it, onTestFinished, vi } from "vitest"
import { limitHeaders } from "../src/serve/headerBudget.js"

const start = `GET /stalled HTTP/1.1\r\nHost: a\r\nX: ${"a".repeat(1e6)}`

it.each([
  ["unfinished", start],
  ["unanswered", `${start}\r\n\r\n`],
  ["behind an unanswered request", `GET /stalled HTTP/1.1\r\nHost: a\r\n\r\n${start}`]
])("long headers that are %s are dropped past the budget, and other requests go on", async (_, bytes) => {
  const server = createServer({ maxHeaderSize: 2 ** 20 }, (incoming, outgoing) => {
    if (incoming.url !== "/stalled") incoming.resume().on("end", () => outgoing.end("ok"))
  })
  limitHeaders(server)
  onTestFinished(() => server.close().closeAllConnections())
  await once(server.listen(0, "127.0.0.1"), "listening")
  const { port } = server.address() as AddressInfo
  const clients = Array.from({ length: 20 }, () =>
    connect(port, "127.0.0.1")
      .on("error", () => {})
      .resume()
  )
  for (const client of clients) client.write(bytes)
  const open = () => clients.filter(({ destroyed }) => !destroyed).length
  await vi.waitFor(() => expect(open()).toBe(8), 20_000)

  // A body does not count, and nor does a header that has been answered.
  for (let round = 0; round < 40; round++) {
    const init = { method: "POST", headers: { x: "a".repeat(50_000) }, body: new Uint8Array(500_000) }
    expect(await (await fetch(`http://127.0.0.1:${port}/`, init)).text()).toBe("ok")
  }
  expect(open()).toBe(8)
})
