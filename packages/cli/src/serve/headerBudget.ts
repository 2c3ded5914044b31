import type { Server } from "node:http"
import type { Socket } from "node:net"

/** For the headers of all requests that are arriving or being answered. Node keeps several copies of each. */
const maxBytes = 8 * 2 ** 20

interface Held {
  bytes: number
  /** The requests whose headers have come, and whose replies have not ended. What arrives meanwhile is a body. */
  requests: number
}

/** Drops the connections with the largest headers whenever all headers together pass the budget. */
export const limitHeaders = (server: Server): void => {
  const connections = new Map<Socket, Held>()
  let total = 0
  const release = (held: Held): void => void ([total, held.bytes] = [total - held.bytes, 0])
  const count = (held: Held, bytes: number): void => {
    ;[total, held.bytes] = [total + bytes, held.bytes + bytes]
    while (total > maxBytes) {
      const [socket, largest] = [...connections].reduce((most, it) => (it[1].bytes > most[1].bytes ? it : most))
      socket.destroy()
      release(largest)
    }
  }
  server.on("connection", (socket) => {
    const held = { bytes: 0, requests: 0 }
    connections.set(socket, held)
    socket.on("data", ({ length }) => held.requests === 0 && count(held, length))
    socket.on("close", () => (release(held), connections.delete(socket)))
  })
  server.on("request", ({ socket, rawHeaders, url = "" }, outgoing) => {
    const held = connections.get(socket)!
    if (held.requests++ === 0) release(held)
    count(
      held,
      rawHeaders.reduce((sum, { length }) => sum + length, url.length)
    )
    outgoing.on("close", () => --held.requests === 0 && release(held))
  })
}
