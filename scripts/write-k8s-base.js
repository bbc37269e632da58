// Writes the kustomize base from the code behind `tetraflow k8s`, so that the two cannot drift apart.
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { manifestsOf, toYaml } from '../dist/kubernetes/manifests.js';
import { planRun } from '../dist/kubernetes/plan.js';

const file = 'k8s/resources.yaml';
const plan = await planRun('k8s/case.yaml', { ranks: 4, image: 'tetraflow', name: 'tetraflow', secret: 'tetraflow' });
// Round figures that leave room for an overlay's larger case.
const roomy = { ...plan, storage: '10Gi', memory: { coordinator: 0.8 * 2 ** 30, perRank: 0.8 * 2 ** 30 } };
const text = toYaml(manifestsOf(roomy).filter(({ kind }) => kind !== 'ConfigMap'));
const options = { ...(await resolveConfig(file)), parser: 'yaml' };
writeFileSync(file, await format(`# Written by scripts/write-k8s-base.js.\n${text}`, options));
