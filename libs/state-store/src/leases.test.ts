import { LocalLeases } from './leases';
import { leasesContract } from './testing/leases-contract';

leasesContract(() => Array(2).fill(new LocalLeases()));
