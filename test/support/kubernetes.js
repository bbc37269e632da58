import { StatefulSet } from 'kubernetes-models/apps/v1/StatefulSet';
import { Job } from 'kubernetes-models/batch/v1/Job';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1/NetworkPolicy';
import { ConfigMap } from 'kubernetes-models/v1/ConfigMap';
import { PersistentVolumeClaim } from 'kubernetes-models/v1/PersistentVolumeClaim';
import { Secret } from 'kubernetes-models/v1/Secret';
import { Service } from 'kubernetes-models/v1/Service';
import YAML from 'yaml';

const KINDS = { ConfigMap, Job, NetworkPolicy, PersistentVolumeClaim, Secret, Service, StatefulSet };

export function parseManifests(text) {
  return YAML.parseAllDocuments(text, { version: '1.1' }).map((document) => document.toJS());
}

/**
 * Throws unless the manifest meets the Kubernetes API's schema. Its validator lets unknown fields pass, but it does
 * read every field that it knows, so whatever it has not read is unknown.
 */
export function checkStrictly(manifest) {
  const unread = new Set();
  const spyOn = (value, path) => {
    if (typeof value !== 'object' || value === null) return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const [key, item] of Object.entries(value)) {
      unread.add(`${path}.${key}`);
      copy[key] = spyOn(item, `${path}.${key}`);
    }
    return new Proxy(copy, { get: (_, key) => (unread.delete(`${path}.${String(key)}`), copy[key]) });
  };
  KINDS[manifest.kind].prototype.validate.call(spyOn(manifest, manifest.kind));
  if (unread.size > 0) throw new Error(`Unknown fields: ${[...unread].join(', ')}`);
}
