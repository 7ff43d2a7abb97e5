import { useEffect } from 'react';
import type { Params } from '../place/params';
import { answers } from './answers';
import { apiUrl, inBase64, type Path, token } from './client';

const RECONNECT_MS = 1500;

/** Keeps the answer of a route up to date from the WebSocket at its `/feed`, and connects again if that closes. */
export function useFeed(path: Path, query: Params, isOn: boolean): void {
  const key = JSON.stringify([path, query]);
  useEffect(() => {
    if (!isOn) return undefined;
    const [route, params] = JSON.parse(key) as [Path, Params];
    const url = apiUrl([...route, 'feed'], params);
    url.protocol = url.protocol.replace('http', 'ws');
    let socket: WebSocket | undefined;
    let timer: number | undefined;
    const connect = () => {
      const offered = inBase64(token.get()).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
      socket = new WebSocket(url, ['fleet-twin', ...(offered ? [`bearer.${offered}`] : [])]);
      socket.onmessage = ({ data }: MessageEvent<string>) => {
        const frame = JSON.parse(data) as { event: string };
        if (frame.event !== 'closed') answers.setQueryData([...route, params], frame);
      };
      socket.onclose = () => (timer = window.setTimeout(connect, RECONNECT_MS));
    };
    connect();
    return () => {
      clearTimeout(timer);
      socket!.onclose = null;
      socket!.close();
    };
  }, [key, isOn]);
}
