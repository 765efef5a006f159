import type { FastifyReply } from 'fastify';

/**
 * Calls back once, when the socket holds nothing more of this response: either all of it has gone to
 * the system (`answered`), or the connection is gone.
 */
export function onClosed(reply: FastifyReply, callback: (answered: boolean) => void): void {
  const { raw: response } = reply;
  const { socket } = reply.request.raw;
  let answered = false;
  const closed = (): void => {
    response.off('close', closed);
    socket.off('close', closed);
    callback(answered);
  };
  if (socket.destroyed) {
    callback(false);
    return;
  }
  // Node also says 'finish' when a write fails because the client has gone.
  response.prependOnceListener('finish', () => {
    answered = !socket.destroyed && !socket.errored;
  });
  response.on('close', closed);
  // A pipelined response that still waits for the socket is not told when that closes.
  if (!response.socket) socket.setMaxListeners(0).on('close', closed);
}
