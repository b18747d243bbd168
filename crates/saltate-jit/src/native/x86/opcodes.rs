//! The encodings of each vector instruction.

use iced_x86::Code::{self, *};

/// The codes of one instruction, indexed by `[AVX2, AVX-512][double, single]`.
pub(super) type Family = [[Code; 2]; 2];

pub(super) const ADD: Family = [
    [VEX_Vaddpd_ymm_ymm_ymmm256, VEX_Vaddps_ymm_ymm_ymmm256],
    [EVEX_Vaddpd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vaddps_zmm_k1z_zmm_zmmm512b32_er],
];
pub(super) const SUB: Family = [
    [VEX_Vsubpd_ymm_ymm_ymmm256, VEX_Vsubps_ymm_ymm_ymmm256],
    [EVEX_Vsubpd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vsubps_zmm_k1z_zmm_zmmm512b32_er],
];
pub(super) const MUL: Family = [
    [VEX_Vmulpd_ymm_ymm_ymmm256, VEX_Vmulps_ymm_ymm_ymmm256],
    [EVEX_Vmulpd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vmulps_zmm_k1z_zmm_zmmm512b32_er],
];
pub(super) const DIV: Family = [
    [VEX_Vdivpd_ymm_ymm_ymmm256, VEX_Vdivps_ymm_ymm_ymmm256],
    [EVEX_Vdivpd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vdivps_zmm_k1z_zmm_zmmm512b32_er],
];
pub(super) const MIN: Family = [
    [VEX_Vminpd_ymm_ymm_ymmm256, VEX_Vminps_ymm_ymm_ymmm256],
    [EVEX_Vminpd_zmm_k1z_zmm_zmmm512b64_sae, EVEX_Vminps_zmm_k1z_zmm_zmmm512b32_sae],
];
pub(super) const MAX: Family = [
    [VEX_Vmaxpd_ymm_ymm_ymmm256, VEX_Vmaxps_ymm_ymm_ymmm256],
    [EVEX_Vmaxpd_zmm_k1z_zmm_zmmm512b64_sae, EVEX_Vmaxps_zmm_k1z_zmm_zmmm512b32_sae],
];
pub(super) const AND: Family = [
    [VEX_Vandpd_ymm_ymm_ymmm256, VEX_Vandps_ymm_ymm_ymmm256],
    [EVEX_Vandpd_zmm_k1z_zmm_zmmm512b64, EVEX_Vandps_zmm_k1z_zmm_zmmm512b32],
];
pub(super) const ANDN: Family = [
    [VEX_Vandnpd_ymm_ymm_ymmm256, VEX_Vandnps_ymm_ymm_ymmm256],
    [EVEX_Vandnpd_zmm_k1z_zmm_zmmm512b64, EVEX_Vandnps_zmm_k1z_zmm_zmmm512b32],
];
pub(super) const OR: Family = [
    [VEX_Vorpd_ymm_ymm_ymmm256, VEX_Vorps_ymm_ymm_ymmm256],
    [EVEX_Vorpd_zmm_k1z_zmm_zmmm512b64, EVEX_Vorps_zmm_k1z_zmm_zmmm512b32],
];
pub(super) const XOR: Family = [
    [VEX_Vxorpd_ymm_ymm_ymmm256, VEX_Vxorps_ymm_ymm_ymmm256],
    [EVEX_Vxorpd_zmm_k1z_zmm_zmmm512b64, EVEX_Vxorps_zmm_k1z_zmm_zmmm512b32],
];
pub(super) const CMP: Family = [
    [VEX_Vcmppd_ymm_ymm_ymmm256_imm8, VEX_Vcmpps_ymm_ymm_ymmm256_imm8],
    [EVEX_Vcmppd_kr_k1_zmm_zmmm512b64_imm8_sae, EVEX_Vcmpps_kr_k1_zmm_zmmm512b32_imm8_sae],
];
pub(super) const INT_ADD: Family = [
    [VEX_Vpaddq_ymm_ymm_ymmm256, VEX_Vpaddd_ymm_ymm_ymmm256],
    [EVEX_Vpaddq_zmm_k1z_zmm_zmmm512b64, EVEX_Vpaddd_zmm_k1z_zmm_zmmm512b32],
];
pub(super) const INT_SUB: Family = [
    [VEX_Vpsubq_ymm_ymm_ymmm256, VEX_Vpsubd_ymm_ymm_ymmm256],
    [EVEX_Vpsubq_zmm_k1z_zmm_zmmm512b64, EVEX_Vpsubd_zmm_k1z_zmm_zmmm512b32],
];
pub(super) const SHIFT_LEFT: Family = [
    [VEX_Vpsllq_ymm_ymm_imm8, VEX_Vpslld_ymm_ymm_imm8],
    [EVEX_Vpsllq_zmm_k1z_zmmm512b64_imm8, EVEX_Vpslld_zmm_k1z_zmmm512b32_imm8],
];
pub(super) const SHIFT_RIGHT: Family = [
    [VEX_Vpsrlq_ymm_ymm_imm8, VEX_Vpsrld_ymm_ymm_imm8],
    [EVEX_Vpsrlq_zmm_k1z_zmmm512b64_imm8, EVEX_Vpsrld_zmm_k1z_zmmm512b32_imm8],
];
pub(super) const SQRT: Family = [
    [VEX_Vsqrtpd_ymm_ymmm256, VEX_Vsqrtps_ymm_ymmm256],
    [EVEX_Vsqrtpd_zmm_k1z_zmmm512b64_er, EVEX_Vsqrtps_zmm_k1z_zmmm512b32_er],
];
pub(super) const ROUND: Family = [
    [VEX_Vroundpd_ymm_ymmm256_imm8, VEX_Vroundps_ymm_ymmm256_imm8],
    [EVEX_Vrndscalepd_zmm_k1z_zmmm512b64_imm8_sae, EVEX_Vrndscaleps_zmm_k1z_zmmm512b32_imm8_sae],
];
pub(super) const LOAD: Family = [
    [VEX_Vmovapd_ymm_ymmm256, VEX_Vmovaps_ymm_ymmm256],
    [EVEX_Vmovapd_zmm_k1z_zmmm512, EVEX_Vmovaps_zmm_k1z_zmmm512],
];
pub(super) const STORE: Family = [
    [VEX_Vmovapd_ymmm256_ymm, VEX_Vmovaps_ymmm256_ymm],
    [EVEX_Vmovapd_zmmm512_k1z_zmm, EVEX_Vmovaps_zmmm512_k1z_zmm],
];
pub(super) const BROADCAST: Family = [
    [VEX_Vbroadcastsd_ymm_m64, VEX_Vbroadcastss_ymm_m32],
    [EVEX_Vbroadcastsd_zmm_k1z_xmmm64, EVEX_Vbroadcastss_zmm_k1z_xmmm32],
];
pub(super) const SELECT: Family = [
    [VEX_Vblendvpd_ymm_ymm_ymmm256_ymm, VEX_Vblendvps_ymm_ymm_ymmm256_ymm],
    [EVEX_Vpternlogq_zmm_k1z_zmm_zmmm512b64_imm8, EVEX_Vpternlogd_zmm_k1z_zmm_zmmm512b32_imm8],
];
pub(super) const TEST: Family = [
    [VEX_Vtestpd_ymm_ymmm256, VEX_Vtestps_ymm_ymmm256],
    [EVEX_Vptestmq_kr_k1_zmm_zmmm512b64, EVEX_Vptestmd_kr_k1_zmm_zmmm512b32],
];

/// The fused multiply-adds, indexed by whether the product is negated,
/// whether the addend is, and which operand is the addend.
pub(super) const FMA: [[[Family; 3]; 2]; 2] = [
    [
        [
            [
                [VEX_Vfmadd231pd_ymm_ymm_ymmm256, VEX_Vfmadd231ps_ymm_ymm_ymmm256],
                [EVEX_Vfmadd231pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfmadd231ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfmadd132pd_ymm_ymm_ymmm256, VEX_Vfmadd132ps_ymm_ymm_ymmm256],
                [EVEX_Vfmadd132pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfmadd132ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfmadd213pd_ymm_ymm_ymmm256, VEX_Vfmadd213ps_ymm_ymm_ymmm256],
                [EVEX_Vfmadd213pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfmadd213ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
        ],
        [
            [
                [VEX_Vfmsub231pd_ymm_ymm_ymmm256, VEX_Vfmsub231ps_ymm_ymm_ymmm256],
                [EVEX_Vfmsub231pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfmsub231ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfmsub132pd_ymm_ymm_ymmm256, VEX_Vfmsub132ps_ymm_ymm_ymmm256],
                [EVEX_Vfmsub132pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfmsub132ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfmsub213pd_ymm_ymm_ymmm256, VEX_Vfmsub213ps_ymm_ymm_ymmm256],
                [EVEX_Vfmsub213pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfmsub213ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
        ],
    ],
    [
        [
            [
                [VEX_Vfnmadd231pd_ymm_ymm_ymmm256, VEX_Vfnmadd231ps_ymm_ymm_ymmm256],
                [EVEX_Vfnmadd231pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfnmadd231ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfnmadd132pd_ymm_ymm_ymmm256, VEX_Vfnmadd132ps_ymm_ymm_ymmm256],
                [EVEX_Vfnmadd132pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfnmadd132ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfnmadd213pd_ymm_ymm_ymmm256, VEX_Vfnmadd213ps_ymm_ymm_ymmm256],
                [EVEX_Vfnmadd213pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfnmadd213ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
        ],
        [
            [
                [VEX_Vfnmsub231pd_ymm_ymm_ymmm256, VEX_Vfnmsub231ps_ymm_ymm_ymmm256],
                [EVEX_Vfnmsub231pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfnmsub231ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfnmsub132pd_ymm_ymm_ymmm256, VEX_Vfnmsub132ps_ymm_ymm_ymmm256],
                [EVEX_Vfnmsub132pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfnmsub132ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
            [
                [VEX_Vfnmsub213pd_ymm_ymm_ymmm256, VEX_Vfnmsub213ps_ymm_ymm_ymmm256],
                [EVEX_Vfnmsub213pd_zmm_k1z_zmm_zmmm512b64_er, EVEX_Vfnmsub213ps_zmm_k1z_zmm_zmmm512b32_er],
            ],
        ],
    ],
];
