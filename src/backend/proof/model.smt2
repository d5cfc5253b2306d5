; One binary64 lane as a bit pattern: what the instructions do to it, and what the units are.
(set-logic QF_BVFP)
(define-sort Lane () (_ BitVec 64))

(define-fun float ((a Lane)) Float64 ((_ to_fp 11 53) a))
(define-fun magnitude ((a Lane)) Lane (bvand a #x7fffffffffffffff))
(define-fun is_nan ((a Lane)) Bool (bvugt (magnitude a) #x7ff0000000000000))
(define-fun quiet ((a Lane)) Lane (bvor a #x0008000000000000))
(define-fun is_signalling ((a Lane)) Bool (and (is_nan a) (distinct a (quiet a))))
(define-fun mask ((condition Bool)) Lane (ite condition #xffffffffffffffff #x0000000000000000))

; SMT-LIB has a single NaN. These give the one that the hardware picks among the operands a, b
; and c, or else the result r, which is the default NaN if the operation was invalid.
(define-fun x86 ((a Lane) (b Lane) (c Lane) (r Lane)) Lane
  (ite (is_nan a) (quiet a) (ite (is_nan b) (quiet b) (ite (is_nan c) (quiet c)
  (ite (is_nan r) #xfff8000000000000 r)))))
(define-fun arm ((a Lane) (b Lane) (c Lane) (r Lane)) Lane
  (ite (is_signalling a) (quiet a) (ite (is_signalling b) (quiet b) (ite (is_signalling c) (quiet c)
  (ite (is_nan a) a (ite (is_nan b) b (ite (is_nan c) c
  (ite (is_nan r) #x7ff8000000000000 r))))))))

; Solvers cannot cope with the factor p1 = 1 − 2^−53, which has 53 bits set. For a finite number
; a·p1 is a − 2^−53·a, so that is what is rounded.
(define-fun product ((mode RoundingMode) (a Float64) (b Float64)) Float64
  (ite (and (= b (float #x3fefffffffffffff)) (or (fp.isNormal a) (fp.isSubnormal a)))
       (fp.fma mode a (float #xbca0000000000000) a)
       (fp.mul mode a b)))

(define-fun minpd ((a Lane) (b Lane)) Lane (ite (fp.lt (float a) (float b)) a b))
(define-fun maxpd ((a Lane) (b Lane)) Lane (ite (fp.gt (float a) (float b)) a b))
(define-fun cmpneqpd ((a Lane) (b Lane)) Lane (mask (not (fp.eq (float a) (float b)))))
(define-fun cmpnltpd ((a Lane) (b Lane)) Lane (mask (not (fp.lt (float a) (float b)))))
(define-fun cmpltpd ((a Lane) (b Lane)) Lane (mask (fp.lt (float a) (float b))))
; These act on each of a lane's four words.
(define-sort Word () (_ BitVec 16))
(define-fun pmaxsw ((a Word) (b Word)) Word (ite (bvsgt a b) a b))
(define-fun pminsw ((a Word) (b Word)) Word (ite (bvslt a b) a b))
(define-fun psubusw ((a Word) (b Word)) Word (ite (bvugt a b) (bvsub a b) #x0000))
; vrangepd with the immediate 0b1010.
(define-fun smaller_magnitude ((a Lane) (b Lane)) Lane
  (ite (is_signalling a) (quiet a) (ite (is_signalling b) (quiet b)
  (magnitude (ite (is_nan b) a (ite (is_nan a) b (ite (bvule (magnitude a) (magnitude b)) a b)))))))

(define-fun fmin ((a Lane) (b Lane)) Lane
  (arm a b b (ite (fp.eq (float a) (float b)) (bvor a b) (minpd a b))))
(define-fun cmtst ((a Lane) (b Lane)) Lane (mask (distinct (bvand a b) #x0000000000000000)))
(define-fun bif ((a Lane) (b Lane) (keep Lane)) Lane (bvor (bvand a keep) (bvand b (bvnot keep))))

; A finite positive number is significand·2^exponent, in units of η/2.
(define-sort Wide () (_ BitVec 128))
(define-fun is_subnormal ((a Lane)) Bool (bvult a #x0010000000000000))
(define-fun significand ((a Lane)) Wide
  ((_ zero_extend 75) (concat (ite (is_subnormal a) #b0 #b1) ((_ extract 51 0) a))))
(define-fun exponent ((a Lane)) Wide
  (ite (is_subnormal a) (_ bv1 128) ((_ zero_extend 117) ((_ extract 62 52) a))))
(define-fun last_bit ((m Wide)) Wide (bvand m (bvneg m)))
; The magnitude of x, on the scale of the significand of u.
(define-fun shift ((x Lane) (u Lane)) Wide (bvsub (exponent (magnitude x)) (exponent u)))
(define-fun scaled ((x Lane) (u Lane)) Wide (bvshl (significand (magnitude x)) (shift x u)))
(define-fun is_binade ((m Wide) (low Wide)) Bool (and (bvule low m) (bvult m (bvadd low low))))

; Zero and ∞ give their magnitude, and NaN turns quiet too. Any other x gives a power of two that fits.
(define-fun is_unit ((x Lane) (u Lane) (fits Bool)) Bool
  (ite (is_nan x) (= u (quiet (magnitude x)))
  (ite (or (fp.isZero (float x)) (fp.isInfinite (float x))) (= u (magnitude x))
  (and (bvult #x0000000000000000 u) (bvult u #x7ff0000000000000)
       (= (significand u) (last_bit (significand u)))
       (bvule (shift x u) (_ bv52 128))
       fits))))
(define-fun is_ufp ((x Lane) (u Lane)) Bool (is_unit x u (is_binade (scaled x u) (significand u))))
(define-fun is_ulp ((x Lane) (u Lane)) Bool
  (is_unit x u (ite (is_subnormal (magnitude x)) (= u #x0000000000000001)
                    (is_binade (scaled x u) (bvshl (significand u) (_ bv52 128))))))
(define-fun is_uls ((x Lane) (u Lane)) Bool (is_unit x u (= (last_bit (scaled x u)) (significand u))))
