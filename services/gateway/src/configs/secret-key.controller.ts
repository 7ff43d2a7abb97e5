import { ConfigService, RotationReport } from '@fleet-twin/service-kit';
import { Controller, Inject, Post } from '@nestjs/common';
import { Operation } from '../http/operation';
import { flag, optional, Values, type ValuesOf } from '../http/parameters';

const ROTATE = {
  deleteUnreadable: flag('Delete the secrets whose key is lost. Otherwise they stop the rotation'),
  to: optional("Refuse unless the server's FLEET_TWIN_SECRET_KEY has this fingerprint", String),
};

@Controller('api/secret-key')
export class SecretKeyController {
  constructor(@Inject(ConfigService) private readonly configs: ConfigService) {}

  @Post('rotate')
  @Operation({
    summary: 'Encrypt the secrets of all fleets with a new key',
    query: ROTATE,
    answer: RotationReport,
  })
  rotate(@Values(ROTATE) options: ValuesOf<typeof ROTATE>): Promise<RotationReport> {
    return this.configs.rotateKey(options);
  }
}
