// The baseline of live.ts, as a process of its own: it sends every frame back. It ends with its parent.
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
server.on('connection', (socket) => socket.on('message', (data, binary) => socket.send(data, { binary })));
server.on('listening', () => process.send!((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
