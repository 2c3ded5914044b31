import { type IncomingMessage, type Server, setMaxIdleHTTPParsers } from "node:http"
import type { Socket } from "node:net"

/** For the headers of all requests that are arriving or being answered. Node keeps several copies of each. */
const maxBytes = 8 * 2 ** 20
/** An ordinary request has fewer. */
const usualBytes = 2 ** 14

interface Connection {
  /** The bytes of all its headers, and of the one that has not ended. */
  bytes: number
  unfinished: number
  last?: IncomingMessage
}

/** Drops the connections with the largest headers whenever all headers together pass the budget. */
export const limitHeaders = (server: Server): void => {
  // An idle parser keeps the memory of its last header.
  setMaxIdleHTTPParsers(1)
  const connections = new Map<Socket, Connection>()
  // A dropped connection frees its memory only when it closes, and many others may be read before that.
  let [total, closing] = [0, 0]
  const forget = (socket: Socket): number => {
    const bytes = connections.get(socket)?.bytes ?? 0
    connections.delete(socket)
    total -= bytes
    return bytes
  }
  const drop = (socket: Socket): void => {
    const bytes = forget(socket)
    closing += bytes
    socket.destroy().on("close", () => (closing -= bytes))
  }
  const count = (socket: Socket, connection: Connection, bytes: number): void => {
    if (connections.has(socket)) [total, connection.bytes] = [total + bytes, connection.bytes + bytes]
    if (closing > maxBytes && connection.bytes > usualBytes) drop(socket)
    while (total > maxBytes) drop([...connections].reduce((most, it) => (it[1].bytes > most[1].bytes ? it : most))[0])
  }
  server.on("connection", (socket) => {
    const connection: Connection = { bytes: 0, unfinished: 0 }
    connections.set(socket, connection)
    socket.on("close", () => forget(socket))
    socket.prependListener("data", ({ length }) => {
      if (connection.last?.complete === false) return
      connection.unfinished += length
      count(socket, connection, length)
    })
  })
  server.on("request", (incoming, outgoing) => {
    const { socket, rawHeaders, url = "" } = incoming
    const [connection, size] = [connections.get(socket), rawHeaders.reduce((sum, it) => sum + it.length, url.length)]
    if (!connection) return
    count(socket, connection, size - connection.unfinished)
    Object.assign(connection, { unfinished: 0, last: incoming })
    outgoing.on("close", () => count(socket, connection, -size))
  })
}
