"""The papers that the engineering problems are taken from."""

MDDE = (
    "Mezura-Montes, Coello Coello and Velázquez-Reyes, Increasing Successful Offspring and "
    "Diversity in Differential Evolution for Engineering Design"
)
VEGA = (
    "Coello Coello, Treating Constraints as Objectives for Single-Objective Evolutionary "
    "Optimization"
)
ATMDE = (
    "Fu, Xu, Jiang et al., Improved Differential Evolution with Shrinking Space Technique for "
    "Constrained Optimization"
)
ARDE = "Onuki, Kitayama, Yamazaki and Arakawa, Proposal of Adaptive Range Differential Evolution"
