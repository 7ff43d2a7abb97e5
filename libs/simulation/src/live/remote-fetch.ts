import type { ChannelOptions, Device, Refusal } from '@fleet-twin/firmware';
import type { Kernel, PostedRecord } from '@fleet-twin/microvisor';

type Keys = Parameters<Device['sendConfigRequest']>[1];

/** Makes the four calls of a fetch for a remote client, which so needs one request and not three round trips. */
export class RemoteFetch {
  private channel: number | undefined;
  private tag = 0;

  constructor(
    private readonly device: Device,
    private readonly kernel: Kernel,
  ) {}

  /** Abandons any fetch that is under way. Returns the channel. */
  start({ center, network, tag = 0, sendBytes, receiveBytes }: ChannelOptions, keys: Keys): number | Refusal {
    const { device } = this;
    this.close();
    const channel = device.openChannel({
      type: 'CONFIGFETCH',
      center,
      network,
      tag,
      sendBytes,
      receiveBytes,
    });
    if (typeof channel !== 'number') return channel;
    // From here on the channel is held, so that the next fetch closes it even if the keys make this throw.
    this.channel = channel;
    this.tag = tag;
    const status = device.sendConfigRequest(channel, keys);
    if (status === 'OKAY') return channel;
    this.close();
    return status;
  }

  isEndedBy({ notification, tag }: PostedRecord): boolean {
    if (this.channel === undefined || tag !== this.tag || notification === 'NETWORKSTATUSCHANGED')
      return false;
    return !this.kernel.awaitsReply(this.channel);
  }

  finish(): ReturnType<Device['readConfigReply']> {
    const reply = this.device.readConfigReply(this.channel!);
    this.close();
    return reply;
  }

  /** For a channel that the client closes by itself. */
  forget(channel: unknown): void {
    if (channel === this.channel) this.channel = undefined;
  }

  private close(): void {
    if (this.channel !== undefined) this.device.closeChannel(this.channel);
    this.channel = undefined;
  }
}
